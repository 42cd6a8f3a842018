<!-- The spreadsheet XML of 2003. A line for each sheet (name), for each row (index, further rows that are like it),
     and for each cell (index, further rows, further columns, type, text). -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:s="urn:schemas-microsoft-com:office:spreadsheet">
  <xsl:output method="text" encoding="utf-8"/>
  <xsl:template match="/">
    <xsl:for-each select="s:Workbook/s:Worksheet">
      <xsl:value-of select="concat('sheet&#9;', normalize-space(@s:Name | @Name), '&#10;')"/>
      <xsl:for-each select="s:Table/s:Row">
        <xsl:value-of select="concat('row&#9;', number(@s:Index), '&#9;', number(@s:Span), '&#10;')"/>
        <xsl:apply-templates select="s:Cell"/>
      </xsl:for-each>
    </xsl:for-each>
  </xsl:template>
  <xsl:template match="s:Cell">
    <xsl:value-of select="concat('cell&#9;', number(@s:Index), '&#9;', number(@s:MergeDown), '&#9;',
        number(@s:MergeAcross), '&#9;', normalize-space(s:Data/@s:Type), '&#9;',
        translate(s:Data, '&#9;&#10;&#13;', '   '))"/>
    <xsl:if test="@s:Formula and not(string(s:Data)) and not(s:Data/@s:Type = 'String')">#UNCALCULATED!</xsl:if>
    <xsl:text>&#10;</xsl:text>
  </xsl:template>
</xsl:stylesheet>
