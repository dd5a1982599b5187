/** Saves a board's memory, by making a bundle's outermost names globals and dropping those that only start it. */
import ts from 'typescript5';

const CALLS_AT_ONCE = ['forEach', 'map'];

function callsAtOnce(callback: ts.Node): boolean {
  const call = callback.parent;
  if (!ts.isCallExpression(call) || !ts.isPropertyAccessExpression(call.expression)) return false;
  return CALLS_AT_ONCE.includes(call.expression.name.text);
}

/** The function during whose own call `node` runs. The file, for a node outside all functions. */
function runnerOf(node: ts.Node): ts.Node {
  const runs = (each: ts.Node): boolean =>
    ts.isSourceFile(each) || (ts.isFunctionLike(each) && !callsAtOnce(each));
  return ts.findAncestor(node.parent, runs) as ts.Node;
}

/** The outermost functions that nothing can call once the script has run to its end. Names must be unique. */
export function startUpFunctions(code: string): string[] {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.ES2022, true);
  const uses: ts.Identifier[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node) && (node.parent as ts.NamedDeclaration).name !== node) uses.push(node);
    ts.forEachChild(node, visit);
  };
  visit(file);
  const done = new Set<ts.Node>([file]);
  const names: string[] = [];
  const isOver = (use: ts.Identifier): boolean =>
    ts.isCallExpression(use.parent) && use.parent.expression === use && done.has(runnerOf(use));
  for (let found = -1; found < names.length;) {
    found = names.length;
    for (const each of file.statements.filter(ts.isFunctionDeclaration)) {
      const name = each.name?.text ?? '';
      if (done.has(each) || !uses.filter(({ text }) => text === name).every(isOver)) continue;
      done.add(each);
      names.push(name);
    }
  }
  return names;
}
