//! Whether a grammar's input must keep its carriage returns, which reading a file would turn into line feeds.

use regex_syntax::hir::{Class, Hir, HirKind};
use tlr_runtime::__private::literals_and_regexes;

/// Whether some terminal of a grammar or of deltas, in the notation, has a match that needs one.
pub fn are_needed_by(notation: &str) -> bool {
    let (literals, regexes) = literals_and_regexes(notation);
    literals.iter().any(|literal| literal.contains('\r'))
        || regexes.iter().any(|regex| regex_syntax::parse(regex).is_ok_and(|hir| needs_return(&hir)))
}

/// `\r\n` does. `\r?\n`, `\r\n|\n` and `[^\r\n]` do not. The parser of regexes bounds their depth.
fn needs_return(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\r'),
        HirKind::Repetition(repetition) if repetition.min == 0 && *repetition.sub == Hir::literal(*b"\r") => false,
        HirKind::Alternation(choices) if choices.iter().any(is_line_feed) => false,
        kind => kind.subs().iter().any(needs_return),
    }
}

fn is_line_feed(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => *literal.0 == *b"\n",
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&'\n'))
        }
        _ => false,
    }
}
