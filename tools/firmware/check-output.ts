/** Finds in the finished ES5 what Espruino cannot run, whether it came from the source or from a compiler. */
import ts from 'typescript5';
import { findings } from './findings.js';

/** Espruino declares a function or a variable only on reaching it, and until then the name means a global. */
function usedBeforeDeclared(scope: ts.FunctionLikeDeclaration | ts.SourceFile): string | undefined {
  const declared = new Set<string>();
  const used = new Set<string>();
  let early: string | undefined;
  const visit = (node: ts.Node): void => {
    const declares = ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node) || ts.isParameter(node);
    if (declares && node.name && !ts.isCatchClause(node.parent)) {
      const name = node.name.getText();
      if (used.has(name) && !declared.has(name)) early ??= name;
      declared.add(name);
    }
    if (ts.isFunctionLike(node)) return;
    if (ts.isIdentifier(node) && (node.parent as ts.NamedDeclaration).name !== node) used.add(node.text);
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(scope, visit);
  return early;
}

function problemOf(node: ts.Node): string | undefined {
  if (ts.isLabeledStatement(node)) return 'Espruino has no labels';
  if (ts.isReturnStatement(node) && node.getText() === 'return')
    return 'Espruino needs a semicolon after a bare return';
  if (ts.isDefaultClause(node) && node.parent.clauses.at(-1) !== node)
    return 'Espruino needs default: to come after every case';
  if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.BlockScoped)
    return 'Espruino gets closures over let and const wrong';
  if (!ts.isSourceFile(node) && !ts.isFunctionDeclaration(node) && !ts.isFunctionExpression(node))
    return undefined;
  const early = usedBeforeDeclared(node);
  return early && `${early} is used before it is declared, and Espruino hoists nothing`;
}

export function checkOutput(name: string, code: string): string[] {
  return findings(ts.createSourceFile(name, code, ts.ScriptTarget.ES5, true, ts.ScriptKind.JS), problemOf);
}
