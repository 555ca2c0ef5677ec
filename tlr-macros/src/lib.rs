//! The attribute [`macro@tlr_grammar`], which compiles a module of typed functions into a parser.
//!
//! Generated code needs the crate `tlr-runtime`, of the same version.
#![deny(missing_docs)]

mod conditional;
mod diagnose;
mod errors;
mod expand;
mod fragments;
mod generics;
mod leaves;
mod lifetimes;
mod module;
mod notation;
mod parts;
mod regex;
mod runtime_path;
mod settings;
mod spans;
mod types;

use module::Function;
use notation::Notation;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use settings::Settings;
use syn::visit_mut::VisitMut;
use syn::{Item, ItemMod};

/// Compiles the LR(1) tables and the token DFA of a module's grammar into static data,
/// and adds a `Parser` to the module.
///
/// ```
/// use tlr_macros::tlr_grammar;
///
/// #[tlr_grammar(start = Expr, skip = r"\s+")]
/// mod calc {
///     #[token(Num = r"[0-9]+")]
///     fn number(text: &str) -> Result<i64, std::num::ParseIntError> {
///         text.parse()
///     }
///
///     #[rule(Expr -> Expr "+" Expr, left = 6)]
///     fn add(a: i64, b: i64) -> i64 {
///         a + b
///     }
///
///     #[rule(Expr -> Num | "(" Expr ")")]
///     fn atom(value: i64) -> i64 {
///         value
///     }
/// }
///
/// assert_eq!(calc::Parser::new().parse("1 + (2 + 3)"), Ok(6));
/// ```
///
/// A rule that is marked `transform` lets the input change the grammar. The parser gets a method `on_…` that sets
/// the rule's *machine*, a closure that describes the change:
///
/// ```
/// #[tlr_macros::tlr_grammar(start = Program, skip = " ", open(Constant: u32))]
/// mod lang {
///     #[token(Name = "[a-z]+")]
///     fn name(text: &str) -> &str { text }
///
///     #[token(Digit = "[0-9]")]
///     fn digit(text: &str) -> u32 { text.parse().unwrap() }
///
///     #[rule(Binding -> Name "=" Digit, transform)]
///     fn binding(name: &str, value: u32) -> (&str, u32) { (name, value) }
///
///     #[rule(Program -> Binding* Constant)]
///     fn program(_bindings: Vec<(&str, u32)>, value: u32) -> u32 { value }
/// }
///
/// let mut parser = lang::Parser::new().on_binding(|&mut (name, value), delta| {
///     delta.add(lang::symbols::Constant, name, move || value);
///     Ok(())
/// });
/// assert_eq!(parser.parse("x = 1 y = 2 y"), Ok(2));
/// ```
///
/// The module `tutorial` of `tlr_runtime` explains all this step by step.
///
/// # When the build fails
///
/// The error is at the token that causes it. The build fails if
///
/// - the grammar is not LR(1). The report has an input that shows the conflict, and a fix if one is found.
/// - a symbol has no rule and no token, and is not declared `open`.
/// - a function's parameters do not fit the values of its rule, or two rules of one head give different types.
/// - a regex is not valid, or matches the empty text.
/// - the tables pass a limit.
///
/// ```compile_fail
/// #[tlr_macros::tlr_grammar(start = Expr)]
/// mod lang {
///     // Is `1-1-1` read as `(1-1)-1` or as `1-(1-1)`? Adding `left = 1` would say.
///     #[rule(Expr -> Expr "-" Expr | "1")]
///     fn expr() {}
/// }
/// ```
///
/// # On the module
///
/// | Setting | Meaning |
/// | --- | --- |
/// | `start = A` | a start symbol; repeat it for more |
/// | `skip = r"…"`, `skip(r"…", to_nested = "*/")` | text between tokens; it can end in any way that a token can |
/// | `open(A: Type, B)` | nonterminals that may have no productions yet |
/// | `terminals("a")` | literals that no production uses yet |
/// | `soft("a")` | literals that are read only where the reading without them fails first |
/// | `reserved("a")` | literals that never give way, whatever `scanning` says |
/// | `left(6, "+", "-")` | precedence; also `right`, `nonassoc` and `precedence` |
/// | `context = Type` | state for actions and machines |
/// | `error = Type` | what they fail with; by default the first fallible function's error |
/// | `scanning = keywords` | or `contextual`: tokens that the parser cannot accept give way |
/// | `conflicts = unfold` | puts off a decision that conflicts, by writing a production out where it is used |
/// | `tokens = Type`, `literals("+" = Pattern)`, `spelling = function` | take another lexer's tokens |
/// | `unexpected = function` | shows the context each such token that is found out of place, or dropped |
/// | `generics('arena, T: Bound)` | parameters of the grammar; such a lifetime can outlive the input |
/// | `rules(path::to::part)` | takes in modules that are marked [`macro@tlr_rules`] |
/// | `runtime = ::path`, `macros = ::path` | where the two crates are, if renamed or re-exported |
/// | `symbols = name` | another name for the generated module `symbols` |
/// | `describe(Expr = "an expression")` | what syntax errors call a symbol |
/// | `costly("{")`, `begins_item("let")` | hints for repair |
/// | `allow_unused(A)` | symbols that only deltas use |
/// | `tables = merged` | or `canonical`: forces a form of the tables |
/// | `code = always` | or `never`: whether states and scanner are written as code; by default, small ones in release builds |
/// | `limit(states = 200000)` | changes a build-time limit |
///
/// # On a function
///
/// | Attribute | Meaning |
/// | --- | --- |
/// | `#[rule(A -> B "c" \| D*)]` | productions; the parameters are the values of their bodies |
/// | `#[rule(E:65 -> E:65 "+" E:66)]` | a level for what it makes, and the least for each operand |
/// | `#[rule(…, left = 6)]` | precedence for the production and its first terminal |
/// | `#[rule(…, prec = 9)]` | precedence for the production alone |
/// | `#[rule(…, transform)]` | transformative: `Parser::on_<function>` sets its machine |
/// | `#[rule(A<C> -> …, if C == "x")]` | only where the argument is that symbol; also `!=` |
/// | `#[rule(…, inline)]` | written out wherever its head is used |
/// | `#[token(A = r"…")]` | a token; the parameter, if any, is its text |
/// | `#[token(A = r"…", scan = hook)]` | a token whose end a function finds |
/// | `#[token(A = r"…", to = "*/")]` | the regex matches its opening; also `to_nested = "*/"`, and `to = same` |
/// | `#[token(A = r"…", followed_by = r"…")]` | only where that comes next; also `not_followed_by` |
/// | `#[token(A = r"…", adjacent)]` | only where nothing was skipped before it |
/// | `#[token(A, scan = hook)]` | a token that a function finds, with state, and which may be empty |
/// | `#[token(A = r"…", verbatim)]` | a token of running text: where it is allowed, nothing is skipped |
/// | `#[token(A = r"…", skip)]` | skipped text that the function is given |
/// | `#[token(…, missing = value)]` | its value where a repair inserts it |
/// | `#[token(A = Pattern if guard)]` | a token of another lexer; the parameters name the pattern's bindings |
///
/// A parameter marked `#[context]` gets `&mut` the context, one marked `#[span]` the span, and one
/// marked `#[literal]` the text of the production's next literal. A function that returns `Result` can fail.
/// `#[span(1)]` and `#[span(1..3)]` get the span of those terms, and `#[span(1..1)]` the gap before one.
///
/// Functions can be under `#[cfg]`, and in modules inside the grammar's.
///
/// # Generated items
///
/// `Parser`, the aliases `Language`, `Delta` and `Transform`, and the module `symbols`, which has a
/// typed handle for each name. If the module has an item with one of the four names, the generated
/// one gets the prefix `Tlr`.
#[proc_macro_attribute]
pub fn tlr_grammar(settings: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    on_module("tlr_grammar", item.into(), |module| grammar(&settings.into(), module)).into()
}

/// Marks a module of rules and tokens, which a grammar in another file takes in with `rules(path)`.
///
/// Its one setting is `macros = path`, as for [`macro@tlr_grammar`]. Types and hooks are named as the
/// grammar's own module sees them.
///
/// ```
/// #[tlr_macros::tlr_rules]
/// mod numbers {
///     #[rule(Number -> "one")]
///     fn one() -> u8 { 1 }
/// }
///
/// #[tlr_macros::tlr_grammar(start = Sum, rules(numbers))]
/// mod lang {
///     #[rule(Sum -> Number ++ "+")]
///     fn sum(numbers: Vec<u8>) -> u8 { numbers.iter().sum() }
/// }
///
/// fn main() {
///     assert_eq!(lang::Parser::new().parse("one+one"), Ok(2));
/// }
/// ```
#[proc_macro_attribute]
pub fn tlr_rules(settings: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let settings = TokenStream::from(settings);
    let rules = |mut module| match Settings::macros_of_part(fragments::open_rust(settings.clone())) {
        Ok(macros) => conditional::fork(&mut module, &quote!(#macros::tlr_rules(#settings)))
            .unwrap_or_else(|| parts::define(module)),
        Err(error) => TokenStream::from_iter([error.to_compile_error(), parts::define(module)]),
    };
    on_module("tlr_rules", item.into(), rules).into()
}

fn on_module(name: &str, item: TokenStream, expand: impl FnOnce(ItemMod) -> TokenStream) -> TokenStream {
    if let Some(module) = syn::parse2::<ItemMod>(item.clone()).ok().filter(|module| module.content.is_some()) {
        return expand(module);
    }
    let message = format!("`#[{name}]` goes on a module with a body: `mod name {{ … }}`");
    TokenStream::from_iter([syn::Error::new(proc_macro2::Span::call_site(), message).to_compile_error(), item])
}

fn grammar(written: &TokenStream, mut module: ItemMod) -> TokenStream {
    let settings = Settings::parse(fragments::open_rust(written.clone()));
    if let Ok(settings) = &settings {
        let macros = settings.macros();
        let forked = conditional::fork(&mut module, &quote!(#macros::tlr_grammar(#written)));
        if let Some(again) = forked.or_else(|| parts::fetch_next(&module, settings, written)) {
            return again;
        }
    }
    let items = &mut module.content.as_mut().expect("the module has a body").1;
    fragments::open_functions(items);
    // The attributes are taken off first, so the module is valid Rust even if the grammar is not.
    let functions = module::take_functions(items, &None);
    let (generated, error) = match errors::both(settings, functions).and_then(with_parts) {
        Ok((settings, functions)) => generate_or_stand_in(&settings, &functions, items),
        Err(error) => (TokenStream::new(), Some(error)),
    };
    items.push(Item::Verbatim(generated));
    if let Some(error) = error {
        items.push(Item::Verbatim(error.to_compile_error()));
        module.attrs.push(syn::parse_quote!(#[allow(unused)]));
    }
    module.into_token_stream()
}

fn with_parts((mut settings, mut functions): (Settings, Vec<Function>)) -> syn::Result<(Settings, Vec<Function>)> {
    functions.extend(parts::functions(&mut settings)?);
    for function in functions.iter_mut() {
        (&settings.generics).visit_signature_mut(&mut function.signature);
    }
    Ok((settings, functions))
}

/// Beside an error in the productions stands a parser that has none. So the code that uses the parser still compiles,
/// and an editor can complete it.
fn generate_or_stand_in(
    settings: &Settings,
    functions: &[Function],
    items: &[Item],
) -> (TokenStream, Option<syn::Error>) {
    let generate = |notation: syn::Result<Notation>| generate(settings, functions, &notation?, items);
    match generate(Notation::write(settings, functions)) {
        Ok(Generated { code, warnings }) => (quote!(#warnings #code), None),
        Err(error) => {
            let stand_in = generate(Notation::without_productions(settings, functions));
            (stand_in.map(|generated| generated.code).unwrap_or_default(), Some(error))
        }
    }
}

struct Generated {
    code: TokenStream,
    warnings: TokenStream,
}

fn generate(
    settings: &Settings,
    functions: &[Function],
    notation: &Notation,
    items: &[Item],
) -> syn::Result<Generated> {
    let tokens = functions.iter().flat_map(Function::called_tokens);
    let skips: Vec<_> = tokens.filter(|token| token.is_skipped).map(module::TokenRule::term).collect();
    let compilation = &tlr_runtime::__private::compile(&notation.text, &skips, settings.tables, &settings.limits)
        .map_err(|error| diagnose::refusal(&error, notation))?;
    let types = &types::Types::new(settings, functions, &compilation.layout)?;
    let rules = &expand::numbered_rules(compilation);
    let mut code = expand::Grammar { settings, functions, notation, compilation, types, rules }.expand(items)?;
    if let Some(runtime) = &settings.runtime {
        code = runtime_path::replace(code, runtime);
    }
    Ok(Generated { code, warnings: diagnose::warnings(settings, functions, notation, &compilation.layout) })
}
