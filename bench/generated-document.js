/** A seeded ledger of orders with its schema: attributes, numbers, dates, and text old and new. */

export const LEDGER_XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"
    targetNamespace="urn:example:ledger" elementFormDefault="qualified">
  <xs:element name="ledger"><xs:complexType><xs:sequence>
    <xs:element name="order" maxOccurs="unbounded"><xs:complexType>
      <xs:sequence>
        <xs:element name="placed" type="xs:dateTime"/>
        <xs:element name="customer" type="xs:string"/>
        <xs:element name="city" type="xs:string"/>
        <xs:element name="line" maxOccurs="unbounded"><xs:complexType>
          <xs:sequence>
            <xs:element name="description" type="xs:string"/>
            <xs:element name="quantity" type="xs:unsignedInt"/>
            <xs:element name="price" type="xs:decimal"/>
          </xs:sequence>
          <xs:attribute name="article" type="xs:string" use="required"/>
        </xs:complexType></xs:element>
        <xs:element name="note" type="xs:string" minOccurs="0"/>
      </xs:sequence>
      <xs:attribute name="id" type="xs:unsignedInt" use="required"/>
      <xs:attribute name="paid" type="xs:boolean"/>
    </xs:complexType></xs:element>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>`;

const WORDS = (
  'brass steel copper nylon rubber glass sealed coated heavy light round square ' +
  'bolt washer hinge valve spring bracket gasket bearing switch relay sensor cable'
).split(' ');

/** Yields the document in pieces of about 64 kB, until it has `bytes` of them. */
export function* ledgerPieces(bytes) {
  let state = 1;
  const below = (bound) => (state = (state * 48271) % 0x7fffffff) % bound;
  const words = (count) =>
    Array.from({ length: count }, () => WORDS[below(WORDS.length)]).join(' ');
  const line = () => `
    <line article="A-${below(5000)}">
      <description>${words(3)}</description>
      <quantity>${1 + below(200)}</quantity>
      <price>${below(500)}.${10 + below(90)}</price>
    </line>`;
  const order = (id) => `
  <order id="${id}" paid="${below(4) > 0}">
    <placed>${new Date(1.7e12 + id * 37_000).toISOString().replace('.000', '')}</placed>
    <customer>Customer ${below(20_000)}</customer>
    <city>${words(1)}ton</city>${Array.from({ length: 1 + below(4) }, line).join('')}${
      below(5) === 0 ? `\n    <note>${words(9)} &amp; more</note>` : ''
    }
  </order>`;

  yield '<ledger xmlns="urn:example:ledger">';
  for (let id = 0, written = 0; written < bytes;) {
    let piece = '';
    while (piece.length < 65_536) piece += order(id++);
    written += piece.length;
    yield piece;
  }
  yield '\n</ledger>\n';
}

export function ledger(bytes) {
  return Buffer.from([...ledgerPieces(bytes)].join('')).toString();
}
