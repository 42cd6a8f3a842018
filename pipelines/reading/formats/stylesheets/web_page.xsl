<!-- A line for each table, for each of its own rows, and for each cell (height, width, text). -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text" encoding="utf-8"/>
  <xsl:template match="text()"/>
  <xsl:template match="table">
    <xsl:text>sheet&#10;</xsl:text>
    <xsl:apply-templates mode="rows"/>
    <xsl:apply-templates/>
  </xsl:template>
  <xsl:template match="text() | table" mode="rows"/>
  <xsl:template match="tr" mode="rows">
    <xsl:text>row&#10;</xsl:text>
    <xsl:apply-templates mode="rows"/>
  </xsl:template>
  <xsl:template match="td | th" mode="rows">
    <xsl:variable name="text"><xsl:apply-templates mode="text"/></xsl:variable>
    <xsl:value-of select="concat('cell&#9;', normalize-space(@rowspan), '&#9;', normalize-space(@colspan), '&#9;',
        normalize-space($text), '&#10;')"/>
  </xsl:template>
  <!-- A table of several rows inside a cell is read by itself. A raised number is a footnote mark. -->
  <xsl:template match="script | style | table[(tr | */tr)[2]]" mode="text"/>
  <xsl:template match="sup[number() = number()]" mode="text">[<xsl:value-of select="."/>]</xsl:template>
  <xsl:template match="br | p | div | li | td" mode="text">
    <xsl:text> </xsl:text>
    <xsl:apply-templates mode="text"/>
    <xsl:text> </xsl:text>
  </xsl:template>
</xsl:stylesheet>
