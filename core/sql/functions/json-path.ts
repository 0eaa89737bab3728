import { JsonObject, type JsonValue } from '../json/parser.ts';
import { printJson, readJson } from '../json/text.ts';
import { rememberingLast } from '../remembering.ts';

/** A key, an index, or every element. */
export type PathStep = { readonly key: string } | { readonly index: number } | 'every';

const STEP = /\.([^.[]+)|\['([^']+)'\]|\[(\d+)\]|\[\*\]/gy;

/** Nothing, for a path that is not valid or can match nothing. */
export function readPath(path: string): PathStep[] | undefined {
  const matches = [...path.slice(1).matchAll(STEP)];
  if (`$${matches.map(([text]) => text).join('')}` !== path) return undefined;
  const steps = matches.map(([, dotted, quoted, index]): PathStep => {
    const key = dotted ?? quoted;
    return key !== undefined ? { key } : index ? { index: Number(index) } : 'every';
  });
  return steps.some((step) => step !== 'every' && 'key' in step && step.key === '*') ? undefined : steps;
}

/** A lone string is printed `raw`, without quotes. `flat` spreads an array into the one around it. */
type Style = 'raw' | 'quoted' | 'flat';

/** Adds the texts that the path finds to `output`, and tells whether it found any. */
function find(json: JsonValue | undefined, path: readonly PathStep[], style: Style, output: string[]): boolean {
  const [step, ...rest] = path;
  const inEach = (items: readonly JsonValue[], steps: readonly PathStep[], inner: Style, texts: string[]) =>
    items.filter((item) => find(item, steps, inner, texts)).length;
  if (json === undefined) return false;
  if (!step) {
    if (Array.isArray(json) && style === 'flat') return inEach(json, [], style, output) > 0;
    output.push(typeof json === 'string' && style === 'raw' ? json : printJson(json));
    return true;
  }
  if (step !== 'every' && 'key' in step) {
    return (
      json instanceof JsonObject &&
      json.members().some(([key, value]) => key === step.key && value !== null && find(value, rest, style, output))
    );
  }
  if (!Array.isArray(json)) return false;
  if (step !== 'every') return find(json[step.index], rest, rest[0] === 'every' ? 'quoted' : style, output);
  const texts: string[] = [];
  const twice = rest[0] === 'every';
  const found = inEach(json, rest.slice(twice ? 1 : 0), twice || style === 'flat' ? 'flat' : 'quoted', texts);
  if (twice || style === 'quoted' || found > 1) output.push(`[${texts.join(',')}]`);
  else if (found === 1) output.push(texts.join(','));
  return found > 0;
}

const stepsOf = rememberingLast(readPath);

/** Spark's `get_json_object`. */
export function getJsonObject(text: string, path: string): string | null {
  const steps = stepsOf(path);
  const output: string[] = [];
  return steps && find(readJson(text), steps, 'raw', output) ? output.join(' ') : null;
}
