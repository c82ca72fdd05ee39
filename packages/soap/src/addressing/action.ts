/** An action as HTTP carries it: it is a URI, and a header holds only ASCII. Actions are compared in this form. */
export function asciiAction(action: string): string {
  return action.replace(/[^ -~]+/g, encodeURI);
}
