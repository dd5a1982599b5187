/** Saves a board's memory, in which every name costs a variable and every function five or more. Names must be unique. */
import ts from 'typescript5';

const CALLS_AT_ONCE = ['forEach', 'map'];

function parse(code: string): { file: ts.SourceFile; uses: ts.Identifier[] } {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.ES2022, true);
  const uses: ts.Identifier[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node) && (node.parent as ts.NamedDeclaration).name !== node) uses.push(node);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return { file, uses };
}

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

/** The outermost functions that nothing can call once the script has run to its end. */
export function startUpFunctions(code: string): string[] {
  const { file, uses } = parse(code);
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

/** Takes out the outermost numbers whose names, in capitals, say that they are constants. */
export function takeConstants(code: string): { rest: string; constants: Record<string, string> } {
  const constants: Record<string, string> = {};
  const { file } = parse(code);
  const kept = (declaration: ts.VariableDeclaration): boolean => {
    const { name, initializer } = declaration;
    if (!/^[A-Z][A-Z\d_]+$/.test(name.getText()) || !initializer || !ts.isNumericLiteral(initializer))
      return true;
    constants[name.getText()] = initializer.text;
    return false;
  };
  const statements = file.statements.flatMap((statement) =>
    ts.isVariableStatement(statement)
      ? statement.declarationList.declarations.filter(kept).map((each) => `var ${each.getText()};`)
      : statement.getText(),
  );
  return { rest: statements.join('\n'), constants };
}
