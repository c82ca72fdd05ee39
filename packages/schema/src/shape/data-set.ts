import { type QName, XmlElement } from '@phasewire/xml';
import { XSD_NAMESPACE } from '../model.js';

/**
 * Whether an element is one of the two that .NET writes for a DataSet. For a typed one, ASMX declares a single wildcard
 * that admits neither.
 */
export function isDataSetPart({ namespace, local }: QName): boolean {
  return local === 'schema'
    ? namespace === XSD_NAMESPACE
    : local === 'diffgram' && namespace === 'urn:schemas-microsoft-com:xml-diffgram-v1';
}

/** Whether the elements of a wildcard are a DataSet's schema and its rows, which count as one. */
export function isDataSet(items: readonly unknown[]): boolean {
  const [schema, rows] = items;
  return (
    items.length === 2 &&
    schema instanceof XmlElement &&
    rows instanceof XmlElement &&
    schema.local !== rows.local &&
    isDataSetPart(schema) &&
    isDataSetPart(rows)
  );
}
