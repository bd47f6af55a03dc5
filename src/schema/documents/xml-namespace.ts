/** Where the W3C publishes the schema of the xml: attributes, in any of its dated versions. */
export function isXmlNamespaceUrl(location: string): boolean {
  return /^https?:\/\/(www\.)?w3\.org\/(\d{4}\/(\d\d\/)?xml\.xsd|XML\/1998\/namespace)$/.test(
    location,
  );
}

/** The attributes that XML 1.0 (sections 2.10 and 2.12), XML Base and xml:id define. */
export const XML_NAMESPACE_SCHEMA = `
<schema xmlns="http://www.w3.org/2001/XMLSchema"
        targetNamespace="http://www.w3.org/XML/1998/namespace">
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attribute name="lang">
    <simpleType>
      <union memberTypes="language">
        <simpleType><restriction base="string"><enumeration value=""/></restriction></simpleType>
      </union>
    </simpleType>
  </attribute>
  <attribute name="space">
    <simpleType>
      <restriction base="NCName">
        <enumeration value="default"/>
        <enumeration value="preserve"/>
      </restriction>
    </simpleType>
  </attribute>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/>
    <attribute ref="xml:id"/>
    <attribute ref="xml:lang"/>
    <attribute ref="xml:space"/>
  </attributeGroup>
</schema>`;
