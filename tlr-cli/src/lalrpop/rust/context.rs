//! The parser's context: the grammar's parameters, and what it takes to give LALRPOP's places and errors.

use super::Writer;
use super::values::UNIT;
use crate::lalrpop::syntax::Spelling;
use crate::lalrpop::terminals::TEXT;

/// What the lexer gives as a token's place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Locations {
    Offsets,
    /// A type of its own, which `Positions` numbers.
    Tracked,
    /// Nothing, so the tokens are counted.
    Missing,
}

pub struct Field {
    pub name: String,
    pub kind: String,
    /// What it begins as, unless that is a variable of the same name.
    pub initial: Option<String>,
}

pub struct Context {
    pub name: String,
    /// What functions call it.
    pub variable: String,
    /// The grammar's own come first.
    pub fields: Vec<Field>,
    pub parameter_count: usize,
}

impl Context {
    pub fn is_needed(&self) -> bool {
        !self.fields.is_empty()
    }

    pub fn parameters(&self) -> &[Field] {
        &self.fields[..self.parameter_count]
    }
}

impl Writer<'_> {
    pub(super) fn add_fields(&mut self) {
        let (file, token) = (&self.grammar.file, &self.types.token);
        let mut add = |name: &str, kind: &str, initial: Option<&str>| {
            let kind = self.generics.name_lifetimes(name, kind);
            self.generics.imply_bounds(&kind);
            self.context.fields.push(Field { name: name.into(), kind, initial: initial.map(String::from) });
        };
        file.parameters.iter().for_each(|(name, kind)| add(name, kind, None));
        let reads_input = file.token.is_none() && (self.has_lalrpop_errors || self.words.contains("input"));
        if reads_input {
            add("input", TEXT, None);
        }
        if self.locations == Locations::Tracked {
            let kind = format!("&tlr_runtime::Positions<{}>", self.types.location);
            add("token_places", &kind, Some("&token_places"));
        }
        if self.looks_past_the_end {
            add("input_end", "usize", Some("input.len()"));
        }
        let vec = self.types.vec;
        if self.has_lalrpop_errors && file.token.is_some() {
            add("unexpected_tokens", &format!("{vec}<(tlr_runtime::Span, {token})>"), Some("Default::default()"));
        }
        if !self.places.observed.is_empty() {
            add("empty_places", &format!("{vec}<usize>"), Some("Default::default()"));
        }
        self.context.parameter_count = file.parameters.len() + usize::from(reads_input);
        let kinds: String = self.context.fields.iter().map(|field| format!("{} ", field.kind)).collect();
        let is_needed = self.context.is_needed() || file.generics.iter().any(|name| !name.starts_with('\''));
        if let Some(kind) = self.generics.marker(&kinds).filter(|_| is_needed) {
            self.context.fields.push(Field {
                name: "generics".into(),
                kind,
                initial: Some("Default::default()".into()),
            });
        }
    }

    pub(super) fn context_type(&self) -> String {
        format!("{}{}", self.context.name, self.generics.arguments())
    }

    /// The lexer's place for an end of one of the parser's spans.
    pub(super) fn location(&self, context: &str, offset: &str) -> String {
        match self.locations {
            Locations::Offsets => offset.into(),
            Locations::Tracked => format!("{context}.location({offset})"),
            Locations::Missing => UNIT.into(),
        }
    }

    pub(super) fn context_items(&self) -> String {
        if !self.context.is_needed() {
            return String::new();
        }
        let (name, generics, whole) = (&self.context.name, self.generics.declaration(None), self.context_type());
        let fields: String =
            self.context.fields.iter().map(|it| format!("        {}: {},\n", it.name, it.kind)).collect();
        let mut text = format!("\n    pub struct {name}{generics} {{\n{fields}    }}\n");
        let mut methods = Vec::new();
        if self.locations == Locations::Tracked {
            methods.push(format!(
                "        fn location(&self, number: usize) -> {} {{
            self.token_places.get((number..number).into()).map(|places| places.start).unwrap_or_default()
        }}\n",
                self.types.location
            ));
        }
        if self.looks_past_the_end {
            methods.push(
                "        /// Where the next token begins. As in LALRPOP, the text after the last one does not count.
        fn start_after(&self, gap: tlr_runtime::Span) -> usize {
            if gap.end == self.input_end { gap.start } else { gap.end }
        }\n"
                .into(),
            );
        }
        if !self.places.observed.is_empty() {
            let next = if self.looks_past_the_end { "self.start_after(gap)" } else { "gap.end" };
            methods.push(format!(
                "        /// As in LALRPOP, what ends in an empty production ends where the next token begins.
        fn end_before(&self, gap: tlr_runtime::Span) -> usize {{
            if self.empty_places.binary_search(&gap.end).is_ok() {{ {next} }} else {{ gap.start }}
        }}\n"
            ));
        }
        if self.has_lalrpop_errors {
            methods.extend([self.token_methods(), self.error_methods()]);
        }
        if !methods.is_empty() {
            text += &format!("\n    impl{generics} {whole} {{\n{}    }}\n", methods.join("\n"));
        }
        text
    }

    fn token_methods(&self) -> String {
        let (location, token) = (&self.types.location, &self.types.token);
        let [start, end] = ["span.start", "span.end"].map(|offset| self.location("self", offset));
        let signature =
            format!("fn token(&self, span: tlr_runtime::Span) -> Option<({location}, {token}, {location})>");
        if self.grammar.file.token.is_none() {
            return format!(
                "        {signature} {{
            let text = self.input.get(span.range()).filter(|text| !text.is_empty())?;
            Some(({start}, lalrpop_util::lexer::Token(0, text), {end}))
        }}\n"
            );
        }
        format!(
            "        fn keep(&mut self, token: &{token}, span: tlr_runtime::Span) {{
            self.unexpected_tokens.push((span, token.clone()));
        }}

        {signature} {{
            let (_, token) = self.unexpected_tokens.iter().rev().find(|(kept, _)| *kept == span)?;
            Some(({start}, token.clone(), {end}))
        }}\n"
        )
    }

    /// The arms that call a terminal what LALRPOP does, where TLR has another name for it.
    fn renamings(&self) -> String {
        let mut arms = Vec::new();
        for terminal in self.grammar.terminals.all.iter().filter(|terminal| terminal.is_used) {
            let (ours, theirs) = (terminal.term.to_string(), terminal.spelling.as_ref().map(Spelling::to_string));
            let arm = theirs.filter(|theirs| *theirs != ours);
            arms.extend(arm.map(|theirs| format!("                {ours:?} => {theirs:?}.into(),\n")));
        }
        arms.dedup();
        arms.concat()
    }

    fn error_methods(&self) -> String {
        let [error, recovery] = ["ParseError", "ErrorRecovery"].map(|name| self.types.of_lalrpop(name));
        let [here, there] = ["error.span().start", "error.location().span().start"].map(|at| self.location("self", at));
        let invalid = match self.grammar.file.token {
            Some(_) => "",
            None => "                _ if error.is_invalid_token() => ParseError::InvalidToken { location },\n",
        };
        let end = if self.grammar.file.token.is_some() { "location" } else { "location: error.previous_end()" };
        let renamings = self.renamings();
        let mut text = format!(
            "        fn syntax_error(&self, error: &tlr_runtime::SyntaxError) -> {error} {{
            use lalrpop_util::ParseError;
            let name = |terminal: &tlr_runtime::Expected| match terminal.to_string().as_str() {{
{renamings}                same => same.into(),
            }};
            let terminals = error.expected().iter().filter(|terminal| **terminal != tlr_runtime::Expected::End);
            let (expected, location) = (terminals.map(name).collect(), {here});
            match self.token(error.span()) {{
{invalid}                Some(token) if !error.is_incomplete() => ParseError::UnrecognizedToken {{ token, expected }},
                _ => ParseError::UnrecognizedEof {{ {end}, expected }},
            }}
        }}

        fn parse_error(&self, error: tlr_runtime::Error<{error}>) -> {error} {{
            let location = {there};
            match error.into_kind() {{
                tlr_runtime::ErrorKind::Syntax(error) => self.syntax_error(&error),
                tlr_runtime::ErrorKind::User(error) => error,
                _ => lalrpop_util::ParseError::InvalidToken {{ location }},
            }}
        }}\n"
        );
        if self.recovers {
            text += &format!(
                "
        fn recovery(&self, error: tlr_runtime::SyntaxError) -> {recovery} {{
            let dropped_tokens = error.dropped().iter().filter_map(|&span| self.token(span)).collect();
            lalrpop_util::ErrorRecovery {{ error: self.syntax_error(&error), dropped_tokens }}
        }}\n"
            );
        }
        text
    }
}
