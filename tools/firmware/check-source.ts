/** Finds in the TypeScript what no compiler can make right for Espruino. The types tell whose member a name is. */
import ts from 'typescript5';
import { GLOBALS, INSTANCE_MEMBERS, SILENTLY_WRONG, STATIC_MEMBERS } from './built-ins.js';
import { findings } from './findings.js';

const { SyntaxKind } = ts;

const FORBIDDEN_SYNTAX: Partial<Record<ts.SyntaxKind, string>> = {
  [SyntaxKind.AsteriskAsteriskEqualsToken]: '**= becomes Math.pow, which Espruino gets wrong',
  [SyntaxKind.AsteriskAsteriskToken]: '** becomes Math.pow, which Espruino gets wrong',
  [SyntaxKind.AsyncKeyword]: 'Espruino has no async functions',
  [SyntaxKind.BigIntLiteral]: 'Espruino has no BigInt',
  [SyntaxKind.RegularExpressionLiteral]: 'Espruino gets ? and {n} wrong in a regular expression: use indexOf',
  [SyntaxKind.SpreadAssignment]: 'object spread fails on Espruino: use Object.assign',
  [SyntaxKind.SpreadElement]: 'array spread fails on Espruino: use concat',
  [SyntaxKind.YieldExpression]: 'Espruino has no generators',
};

function isBuiltIn(declaration: ts.Declaration): boolean {
  return (
    declaration.getSourceFile().hasNoDefaultLib ||
    /\blib\.[\w.]+\.d\.ts$/.test(declaration.getSourceFile().fileName)
  );
}

function memberProblem(symbol: ts.Symbol | undefined): string | undefined {
  const owner = symbol?.declarations?.find(isBuiltIn)?.parent;
  if (!symbol || !owner || !ts.isInterfaceDeclaration(owner)) return undefined;
  const type = owner.name.text.replace(/^Readonly|Like$|Constructor$/g, '');
  const members = /Constructor$|^(Math|JSON)$/.test(owner.name.text) ? STATIC_MEMBERS : INSTANCE_MEMBERS;
  const name = `${type}.${symbol.name}`;
  if (members[type]?.includes(symbol.name)) return undefined;
  return SILENTLY_WRONG[name] ?? `${name} is not among the built-ins known to work on Espruino`;
}

function globalProblem(name: ts.Identifier, symbol: ts.Symbol | undefined): string | undefined {
  if (GLOBALS.includes(name.text)) return undefined;
  const declaration = symbol?.valueDeclaration;
  const global =
    declaration && (ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration));
  if (symbol && !(global && isBuiltIn(declaration))) return undefined;
  return `${name.text} is not among the built-ins known to work on Espruino`;
}

function isValue(node: ts.Identifier): boolean {
  const parent: ts.Node & { name?: ts.Node; label?: ts.Node } = node.parent;
  return parent.name !== node && parent.label !== node && !ts.findAncestor(node, ts.isTypeNode);
}

function problemOf(node: ts.Node, checker: ts.TypeChecker): string | undefined {
  if (FORBIDDEN_SYNTAX[node.kind]) return FORBIDDEN_SYNTAX[node.kind];
  if (ts.isPropertyAccessExpression(node)) return memberProblem(checker.getSymbolAtLocation(node));
  if (ts.isElementAccessExpression(node) && ts.isStringLiteralLike(node.argumentExpression))
    return memberProblem(
      checker.getTypeAtLocation(node.expression).getProperty(node.argumentExpression.text),
    );
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent))
    return memberProblem(
      checker.getTypeAtLocation(node.parent).getProperty((node.propertyName ?? node.name).getText()),
    );
  if (ts.isIdentifier(node) && isValue(node)) return globalProblem(node, checker.getSymbolAtLocation(node));
  return undefined;
}

/** Checks `files`, which are those that a bundle holds. */
export function checkSource(files: string[]): string[] {
  const program = ts.createProgram(files, {
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    module: ts.ModuleKind.NodeNext,
    types: [],
    strict: true,
  });
  const checker = program.getTypeChecker();
  return files.flatMap((name) =>
    findings(program.getSourceFile(name) as ts.SourceFile, (node) => problemOf(node, checker)),
  );
}
