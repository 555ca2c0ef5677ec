//! Whether an alias is its token's text, or only describes it. Nothing in a yacc file says which.

use crate::names::MARKS;
use crate::translation::Remark;
use tlr_runtime::Span;

/// Words that say what kind of token it is, and are hardly ever keywords.
const DESCRIPTIONS: &str = "id ident identifier name num number literal str string variable";

/// Words that are as often one as the other. The names of marks are too.
const DOUBTFUL: &str = "arrow assign character comment constant digit divide eof eol integer keyword letter operator \
                        period symbol text times whitespace word";

/// The token's text, unless the alias only describes it.
pub fn text_of(alias: &str) -> Option<&str> {
    let quoted = [("'", "'"), ("`", "'"), ("`", "`"), ("\"", "\"")].into_iter().find_map(|(opening, closing)| {
        alias.strip_prefix(opening)?.strip_suffix(closing).filter(|inside| !inside.is_empty())
    });
    let has_words = alias.trim().contains(char::is_whitespace);
    let describes = has_words || DESCRIPTIONS.split(' ').any(|word| word == alias);
    quoted.or((!describes).then_some(alias))
}

/// An alias that is a word without quotes round it, and has become a keyword.
pub struct Keyword<'a> {
    pub word: &'a str,
    pub declaration: Span,
    /// Some rule has it as a string, which is how keywords are written.
    pub is_in_rules: bool,
}

impl Keyword<'_> {
    fn is_doubtful(&self) -> bool {
        let mut doubtful = DOUBTFUL.split(' ').chain(MARKS.iter().map(|&(_, name)| name));
        doubtful.any(|word| word.eq_ignore_ascii_case(self.word))
    }
}

/// A note for each that may well be a description, and one guess for all the others.
pub fn remark_on(mut keywords: Vec<Keyword>, notes: &mut Vec<Remark>, guesses: &mut Vec<Remark>) {
    keywords.sort_by_key(|keyword| keyword.declaration);
    let (doubtful, mut others): (Vec<_>, Vec<_>) = keywords.into_iter().partition(Keyword::is_doubtful);
    for Keyword { word, declaration, .. } in doubtful {
        let message = format!(
            "the alias \"{word}\" is taken for the keyword `{word}`; if it only describes the token, write it as \"the {word}\""
        );
        notes.push(Remark::new(declaration, message));
    }
    others.retain(|keyword| !keyword.is_in_rules);
    if let Some(first) = others.first() {
        let words: Vec<_> = others.iter().map(|keyword| format!("`{}`", keyword.word)).collect();
        let message = format!("these aliases are taken for keywords, and not for descriptions: {}", words.join(", "));
        guesses.push(Remark::new(first.declaration, message));
    }
}
