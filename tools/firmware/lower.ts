/** Turns one bundled script into the small ES5 that Espruino runs. */
import { transformSync } from 'esbuild';
import ts from 'typescript5';
import { startUpFunctions, takeConstants } from './globals.js';

/** Moves each function declaration to the top of its block, since Espruino does not hoist them. */
function hoistFunctions(context: ts.TransformationContext): ts.Transformer<ts.SourceFile> {
  const hoisted = (statements: readonly ts.Statement[]): ts.Statement[] => [
    ...statements.filter(ts.isFunctionDeclaration),
    ...statements.filter((statement) => !ts.isFunctionDeclaration(statement)),
  ];
  const visit = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isSourceFile(node)) return context.factory.updateSourceFile(node, hoisted(node.statements));
    return ts.isBlock(node) ? context.factory.updateBlock(node, hoisted(node.statements)) : node;
  };
  return (file) => visit(file) as ts.SourceFile;
}

/** Espruino keeps a function without its closing brace, and then cannot parse a last `return` that has no semicolon. */
function closeBareReturns(code: string): string {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.ES5);
  const ends: number[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isReturnStatement(node) && node.getText(file) === 'return') ends.push(node.end);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return [0, ...ends].map((start, index) => code.slice(start, ends[index])).join(';');
}

/** The minifier writes control characters as they are, and an editor or a console would act on them. */
function escapeControls(code: string): string {
  return code.replace(/[^\n -~]/g, (raw) => `\\x${raw.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function minify(code: string, define?: Record<string, string>): string {
  return escapeControls(
    closeBareReturns(
      transformSync(code, { minify: true, define, target: 'es5', legalComments: 'none' }).code,
    ),
  );
}

/**
 * Espruino gives each closure a list of all the scopes around it, so one wrapper around the whole script costs
 * hundreds of variables. The wrapper is there only while the names are shortened.
 */
function asGlobals(code: string): string {
  const dropped = startUpFunctions(code).map((name) => `${name}=`);
  const { rest, constants } = takeConstants(code);
  // Naming E keeps that name, the only short one among Espruino's own globals, from being given to anything else.
  const wrapped = minify(`(function(){${rest};E;${dropped.join('')}0})()`, constants);
  return wrapped.slice(wrapped.indexOf('{') + 1, wrapped.lastIndexOf('}'));
}

/** With `alone`, the script is the only one on its board, and its outermost names are globals. */
export function lower(script: string, alone = false): string {
  // TypeScript 6 no longer writes ES5, and esbuild never has.
  const { outputText } = ts.transpileModule(script, {
    fileName: 'bundle.js',
    compilerOptions: { target: ts.ScriptTarget.ES5, module: ts.ModuleKind.None, allowJs: true },
    transformers: { after: [hoistFunctions] },
  });
  return alone ? asGlobals(outputText) : minify(`(function(){${outputText}})()`);
}
