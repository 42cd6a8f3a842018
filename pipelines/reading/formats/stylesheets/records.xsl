<!-- A line for each element that could be a record (its path), and for each of its fields (name, text).
     The fields are its attributes, its children with only text, and those of a child that groups some fields. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text" encoding="utf-8"/>
  <xsl:template match="/"><xsl:apply-templates select="*"/></xsl:template>
  <xsl:template match="*">
    <xsl:param name="above"/>
    <xsl:variable name="path" select="concat($above, local-name())"/>
    <xsl:value-of select="concat('row&#9;', $path, '&#10;')"/>
    <xsl:apply-templates select="@*" mode="field"/>
    <xsl:apply-templates select="*[not(*)]" mode="field"/>
    <xsl:for-each select="*[*]">
      <xsl:if test="name() != name(following-sibling::*[1]) and name() != name(preceding-sibling::*[1])">
        <xsl:apply-templates select="*[not(*)]" mode="field">
          <xsl:with-param name="group" select="concat(local-name(), '.')"/>
        </xsl:apply-templates>
      </xsl:if>
    </xsl:for-each>
    <xsl:apply-templates select="*[* or @*[2]]">
      <xsl:with-param name="above" select="concat($path, '.')"/>
    </xsl:apply-templates>
  </xsl:template>
  <xsl:template match="* | @*" mode="field">
    <xsl:param name="group"/>
    <xsl:value-of select="concat('cell&#9;', $group, local-name(), '&#9;', translate(., '&#9;&#10;&#13;', '   '), '&#10;')"/>
  </xsl:template>
  <!-- As database dumps write a column. -->
  <xsl:template match="*[@name and (local-name() = 'field' or local-name() = 'column')]" mode="field" priority="1">
    <xsl:param name="group"/>
    <xsl:value-of select="concat('cell&#9;', $group, normalize-space(@name), '&#9;',
        translate(., '&#9;&#10;&#13;', '   '), '&#10;')"/>
  </xsl:template>
</xsl:stylesheet>
