import { printSet } from './character-set.ts';
import { type Anchor, LINE_BREAKS, parseRegex, RegexFault, type RegexNode, type RegexTree } from './syntax.ts';

/** One of Java's patterns, in the dialects that are at hand. */
export interface Regex extends Omit<RegexTree, 'root'> {
  /** Global. Java's group n is the group named `g` and n. */
  readonly javascript: RegExp;
  /** For DuckDB, if RE2 has all that the pattern needs. */
  readonly re2?: string;
  /** An RE2 pattern that finds the texts on which `re2` may differ from Java. */
  readonly exceptions?: string;
  /** Whether a match may be empty. Each dialect steps past such a match in its own way. */
  readonly matchesEmpty: boolean;
  /** Whether every match is empty. */
  readonly onlyEmpty: boolean;
  /** If its matches are together just the characters of one set, an RE2 pattern for whole runs of those. */
  readonly runs?: string;
  /** Whether it looks at anything outside the match. */
  readonly anchored: boolean;
  /** The groups that a loop's last round may leave out. Java keeps their earlier text, and JavaScript forgets it. */
  readonly fickleGroups: readonly number[];
}

const MAX_RE2_REPEATS = 1000;

const BREAK = printSet(LINE_BREAKS, 'u');
const OUTSIDE_CRLF = '(?!(?<=\\r)\\n)';
/** To Java 17's `\b`, a word is letters and digits of any script, with their accents. */
const AFTER_WORD = '(?:_|[\\p{L}\\p{Nd}]\\p{Mn}*)';
const BEFORE_WORD = '(?:[_\\p{L}\\p{Nd}]|(?<=[\\p{L}\\p{Nd}]\\p{Mn}*)\\p{Mn})';
const BOUNDARY = `(?:(?<=${AFTER_WORD})(?!${BEFORE_WORD})|(?<!${AFTER_WORD})(?=${BEFORE_WORD}))`;
const NOT_ASCII = '[^\\x00-\\x7f]';

const ANCHORS: Readonly<Record<Anchor, { javascript: string; re2?: string; exceptions?: string }>> = {
  start: { javascript: '^', re2: '^' },
  end: { javascript: '$', re2: '$' },
  lastLineEnd: {
    javascript: `${OUTSIDE_CRLF}(?=(?:\\r\\n|${BREAK})?$)`,
    re2: '$',
    exceptions: `${printSet(LINE_BREAKS, 'x')}$`,
  },
  lineStart: { javascript: `(?<=^|${BREAK})${OUTSIDE_CRLF}(?!$)` },
  lineEnd: { javascript: `${OUTSIDE_CRLF}(?=${BREAK}|$)` },
  boundary: { javascript: BOUNDARY, re2: '\\b', exceptions: NOT_ASCII },
  noBoundary: { javascript: `(?!${BOUNDARY})`, re2: '\\B', exceptions: NOT_ASCII },
};

/** Throws a `RegexFault` for a pattern that is wrong, or whose meaning neither dialect shares. */
export function translateRegex(pattern: string): Regex {
  const { root, ...groups } = parseRegex(pattern);
  const nodes = allNodes(root);
  const obstacle = nodes.map((node) => obstacleAt(node, root)).find(Boolean);
  if (obstacle) throw new RegexFault(obstacle, true);
  const anchors = nodes.flatMap((node) => (node.kind === 'anchor' ? ANCHORS[node.anchor] : []));
  const fitsRe2 =
    !nodes.some(({ kind }) => kind === 'look' || kind === 'atomic' || kind === 'reference') &&
    anchors.every((anchor) => anchor.re2) &&
    repeatCount(root) <= MAX_RE2_REPEATS;
  return {
    ...groups,
    javascript: new RegExp(print(root, 'javascript', nodes), 'gu'),
    re2: fitsRe2 ? print(root, 're2', nodes) : undefined,
    exceptions: [...new Set(anchors.flatMap((anchor) => anchor.exceptions ?? []))].join('|') || undefined,
    matchesEmpty: matchesEmpty(root),
    onlyEmpty: nodes.every(({ kind }) => kind !== 'set'),
    runs: runsOf(root),
    anchored: anchors.length > 0,
    fickleGroups: nodes.flatMap(fickleGroups),
  };
}

const childrenOf = (node: RegexNode): readonly RegexNode[] =>
  'items' in node ? node.items : 'body' in node ? [node.body] : [];
const allNodes = (node: RegexNode): RegexNode[] => [node, ...childrenOf(node).flatMap(allNodes)];

function matchesEmpty(node: RegexNode): boolean {
  if (node.kind === 'set') return false;
  if (node.kind === 'choice') return node.items.some(matchesEmpty);
  return node.kind === 'look' || (node.kind === 'repeat' && node.least === 0) || childrenOf(node).every(matchesEmpty);
}

function runsOf(node: RegexNode): string | undefined {
  if (node.kind === 'set') return `${printSet(node.set, 'x')}+`;
  if (node.kind === 'repeat') return node.least <= 1 && node.most >= 1 && !node.lazy ? runsOf(node.body) : undefined;
  const [only, ...others] = childrenOf(node);
  return only && others.length === 0 && node.kind !== 'look' ? runsOf(only) : undefined;
}

function repeatCount(node: RegexNode): number {
  const own = node.kind === 'repeat' ? Math.max(1, node.most === Infinity ? node.least : node.most) : 1;
  return own * childrenOf(node).reduce((most, child) => Math.max(most, repeatCount(child)), 1);
}

/** The groups that take part in every match of the node. */
function certainGroups(node: RegexNode): number[] {
  const mayBeSkipped = node.kind === 'choice' || node.kind === 'look' || (node.kind === 'repeat' && node.least === 0);
  return mayBeSkipped
    ? []
    : [...(node.kind === 'group' ? [node.index] : []), ...childrenOf(node).flatMap(certainGroups)];
}

/** The groups that have surely matched by the time that `target` is tried. */
function groupsBefore(target: RegexNode, node: RegexNode): number[] {
  const children = childrenOf(node);
  const position = children.findIndex((child) => allNodes(child).includes(target));
  if (position < 0) return [];
  const earlier = node.kind === 'sequence' ? children.slice(0, position).flatMap(certainGroups) : [];
  return [...earlier, ...groupsBefore(target, children[position]!)];
}

function obstacleAt(node: RegexNode, root: RegexNode): string | undefined {
  if (node.kind === 'repeat' && node.most > 1 && matchesEmpty(node.body))
    return 'a repeated part that may match nothing';
  if (node.kind === 'reference' && !groupsBefore(node, root).includes(node.index)) {
    return 'a back reference to a group that may not have matched';
  }
  // JavaScript matches a look-behind from right to left, and Java from left to right.
  if (node.kind === 'look' && node.opening.includes('<')) {
    const isOrdered = ({ kind }: RegexNode) => kind === 'atomic' || kind === 'reference';
    const inside = allNodes(node.body);
    const varies = inside.some((inner) => inner.kind === 'repeat' && inner.least !== inner.most);
    if (inside.some(isOrdered) || (varies && inside.some(({ kind }) => kind === 'group'))) return 'such a look-behind';
  }
  return undefined;
}

function fickleGroups(node: RegexNode): number[] {
  if (node.kind !== 'repeat' || node.most <= 1) return [];
  const certain = certainGroups(node.body);
  return allNodes(node.body).flatMap((inner) =>
    inner.kind === 'group' && !certain.includes(inner.index) ? inner.index : [],
  );
}

function print(node: RegexNode, dialect: 'javascript' | 're2', nodes: readonly RegexNode[]): string {
  const inner = (child: RegexNode) => print(child, dialect, nodes);
  switch (node.kind) {
    case 'set':
      return printSet(node.set, dialect === 're2' ? 'x' : 'u');
    case 'sequence':
      return node.items.map(inner).join('');
    case 'choice':
      return `(?:${node.items.map(inner).join('|')})`;
    case 'group':
      return `(${dialect === 're2' ? '' : `?<g${node.index}>`}${inner(node.body)})`;
    case 'look':
      return `(${node.opening}${inner(node.body)})`;
    case 'atomic': {
      // A look-ahead never gives back what it has matched.
      const name = `a${nodes.indexOf(node)}`;
      return `(?=(?<${name}>${inner(node.body)}))\\k<${name}>`;
    }
    case 'repeat': {
      const { body, least, most, lazy } = node;
      // JavaScript's `?` would turn down an empty match.
      if (least === 0 && most === 1) return lazy ? `(?:|${inner(body)})` : `(?:${inner(body)}|)`;
      return `(?:${inner(body)}){${least},${most === Infinity ? '' : most}}${lazy ? '?' : ''}`;
    }
    case 'anchor':
      return ANCHORS[node.anchor][dialect]!;
    case 'reference':
      return `\\k<g${node.index}>`;
  }
}
