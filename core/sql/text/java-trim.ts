/** Java's trim takes off spaces and control characters, and no other white space. */
export const javaTrim = (text: string): string => text.replace(/^[^!-\uffff]+|[^!-\uffff]+$/g, '');
