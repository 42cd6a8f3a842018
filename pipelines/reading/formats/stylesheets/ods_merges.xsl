<!-- A line for each sheet, for each row (its repeats), and for each merged range (column, height, width). -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0">
  <xsl:output method="text" encoding="utf-8"/>
  <xsl:template match="text()"/>
  <xsl:template match="t:table">
    <xsl:text>sheet&#10;</xsl:text>
    <xsl:apply-templates/>
  </xsl:template>
  <xsl:template match="t:table-row">
    <xsl:value-of select="concat('row&#9;', @t:number-rows-repeated, '&#10;')"/>
    <xsl:for-each select="*[@t:number-rows-spanned > 1 or @t:number-columns-spanned > 1]">
      <xsl:variable name="column" select="count(preceding-sibling::*[not(@t:number-columns-repeated)])
          + sum(preceding-sibling::*/@t:number-columns-repeated)"/>
      <xsl:value-of select="concat('range&#9;', $column, '&#9;', @t:number-rows-spanned, '&#9;',
          @t:number-columns-spanned, '&#10;')"/>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
