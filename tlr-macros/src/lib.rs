//! The attribute [`macro@tlr_grammar`], which compiles a module of typed functions into a parser.
//!
//! Generated code needs the crate `tlr-runtime`, of the same version.
#![deny(missing_docs)]

mod diagnose;
mod errors;
mod expand;
mod module;
mod notation;
mod settings;
mod types;

use proc_macro2::TokenStream;
use quote::ToTokens;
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
/// # On the module
///
/// | Setting | Meaning |
/// | --- | --- |
/// | `start = A` | a start symbol; repeat it for more |
/// | `skip = r"…"`, `skip(r"…", scan = hook)` | text between tokens |
/// | `open(A: Type, B)` | nonterminals that may have no productions yet |
/// | `terminals("a")` | literals that no production uses yet |
/// | `left(6, "+", "-")` | precedence; also `right`, `nonassoc` and `precedence` |
/// | `context = Type` | state for actions and machines |
/// | `error = Type` | what they fail with; by default the first fallible function's error |
/// | `scanning = keywords` | or `contextual`: tokens that the parser cannot accept give way |
/// | `conflicts = unfold` | puts off a decision that conflicts, by writing a production out where it is used |
/// | `tokens = Type`, `literals("+" = Pattern)`, `spelling = function` | take another lexer's tokens |
/// | `allow_unused(A)` | symbols that only deltas use |
/// | `tables = merged` | or `canonical`: forces a form of the tables |
/// | `limit(states = 200000)` | changes a build-time limit |
///
/// # On a function
///
/// | Attribute | Meaning |
/// | --- | --- |
/// | `#[rule(A -> B "c" \| D*)]` | productions; the parameters are the values of their bodies |
/// | `#[rule(…, left = 6)]` | precedence for the production and its first terminal |
/// | `#[rule(…, prec = 9)]` | precedence for the production alone |
/// | `#[rule(…, transform)]` | transformative: `Parser::on_<function>` sets its machine |
/// | `#[rule(A<C> -> …, if C == "x")]` | only where the argument is that symbol; also `!=` |
/// | `#[rule(…, inline)]` | written out wherever its head is used |
/// | `#[token(A = r"…")]` | a token; the parameter, if any, is its text |
/// | `#[token(A = r"…", scan = hook)]` | a token whose end a function finds |
/// | `#[token(A, scan = hook)]` | a token that a function finds, with state, and which may be empty |
/// | `#[token(A = r"…", verbatim)]` | a token of running text: where it is allowed, nothing is skipped |
/// | `#[token(A = r"…", skip)]` | skipped text that the function is given |
/// | `#[token(A = Pattern if guard)]` | a token of another lexer; the parameters name the pattern's bindings |
///
/// A parameter marked `#[context]` gets `&mut` the context, one marked `#[span]` the span, and one
/// marked `#[literal]` the text of the production's next literal. A function that returns `Result` can fail.
///
/// # Generated items
///
/// `Parser`, the aliases `Language`, `Delta` and `Transform`, and the module `symbols`, which has a
/// typed handle for each name. If the module has an item with one of the four names, the generated
/// one gets the prefix `Tlr`.
#[proc_macro_attribute]
pub fn tlr_grammar(settings: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let item = TokenStream::from(item);
    let mut module = match syn::parse2::<ItemMod>(item.clone()) {
        Ok(module) if module.content.is_some() => module,
        _ => {
            let error = syn::Error::new(
                proc_macro2::Span::call_site(),
                "`#[tlr_grammar]` goes on a module with a body: `mod name { … }`",
            );
            return TokenStream::from_iter([error.to_compile_error(), item]).into();
        }
    };
    let items = &mut module.content.as_mut().expect("the module has a body").1;
    // The attributes are taken off first, so the module is valid Rust even if the grammar is not.
    let functions = module::take_functions(items);
    let generated = generate(settings.into(), functions, items).unwrap_or_else(|error| {
        module.attrs.push(syn::parse_quote!(#[allow(unused)]));
        error.to_compile_error()
    });
    if let Some((_, items)) = &mut module.content {
        items.push(Item::Verbatim(generated));
    }
    module.into_token_stream().into()
}

fn generate(
    settings: TokenStream,
    functions: syn::Result<Vec<module::Function>>,
    items: &[Item],
) -> syn::Result<TokenStream> {
    let (settings, functions) = errors::both(settings::Settings::parse(settings), functions)?;
    let notation = notation::Notation::write(&settings, &functions)?;
    let tokens = functions.iter().flat_map(|function| &function.tokens);
    let skips: Vec<_> = tokens.filter(|token| token.is_skipped).map(module::TokenRule::term).collect();
    let compilation = tlr_runtime::__private::compile(&notation.text, &skips, settings.tables, &settings.limits)
        .map_err(|error| diagnose::refusal(&error, &notation))?;
    let types = types::Types::new(&settings, &functions, &compilation.layout)?;
    expand::Grammar {
        settings: &settings,
        functions: &functions,
        notation: &notation,
        compilation: &compilation,
        types: &types,
    }
    .expand(items)
}
