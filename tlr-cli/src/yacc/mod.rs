//! Reads yacc and Bison files, and writes them in TLR's terms.

mod read;
mod resolve;
mod tokens;
mod write;

pub use write::rust_module;

use tlr_runtime::__private::{expected_conflicts, read_translated};
use tlr_runtime::{GrammarError, Limits, Locator, Precedence, Span, Term};

/// An error, or a note of something that was not honoured.
#[derive(Debug)]
pub struct Remark {
    pub span: Span,
    pub message: String,
}

impl Remark {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

/// A yacc grammar with its aliases resolved and its names made fit for Rust.
#[derive(Default)]
pub struct Grammar {
    starts: Vec<(String, Span)>,
    /// The tokens that are not literals, each with its name in the file.
    tokens: Vec<(String, String)>,
    /// Declared, and without rules.
    open: Vec<String>,
    levels: Vec<(Precedence, Vec<Term>)>,
    rules: Vec<Rule>,
    /// A line break is a token, so it must not be skipped.
    has_line_tokens: bool,
    pub notes: Vec<Remark>,
}

struct Rule {
    head: String,
    body: Vec<Term>,
    /// The level that `%prec` gives, which may be none.
    prec: Option<Option<u32>>,
    yields: bool,
    span: Span,
}

pub struct Translation {
    pub grammar: Grammar,
    pub notation: String,
    /// Offsets in `notation`, rising, each with what was translated there.
    origins: Vec<(usize, Span)>,
}

impl Translation {
    fn new(grammar: Grammar) -> Self {
        let (notation, origins) = write::notation(&grammar);
        Self { grammar, notation, origins }
    }

    fn origin(&self, span: Span) -> Option<Span> {
        self.origins[..self.origins.partition_point(|&(offset, _)| offset <= span.start)]
            .last()
            .map(|&(_, origin)| origin)
    }

    /// Checks the grammar. Errors have their places in `text`, the yacc file.
    pub fn load(&self, text: &str, limits: &Limits) -> Result<tlr_runtime::Grammar, GrammarError> {
        let mut locator = Locator::new(text);
        read_translated(&self.notation, limits, &mut |span| Some(locator.locate(self.origin(span)?)))
    }
}

pub fn translate(text: &str, limits: &Limits) -> Result<Translation, Remark> {
    let file = read::read(text)?;
    let expect = file.expect;
    let mut translation = Translation::new(resolve::resolve(file, text)?);
    // Whatever is wrong with the grammar is reported when it is loaded.
    let counted = expect.and_then(|expect| Some((expect, expected_conflicts(&translation.notation, limits).ok()?)));
    match counted {
        Some(((expected, _), (found, reduced))) if found == expected => {
            let reduced: Vec<_> = reduced.into_iter().filter_map(|span| translation.origin(span)).collect();
            translation.grammar.rules.iter_mut().for_each(|rule| rule.yields = reduced.contains(&rule.span));
            Ok(Translation::new(translation.grammar))
        }
        Some(((expected, span), (found, _))) => {
            let message = format!("`%expect {expected}` does not apply: there are {found} shift/reduce conflicts");
            translation.grammar.notes.push(Remark::new(span, message));
            Ok(translation)
        }
        None => Ok(translation),
    }
}
