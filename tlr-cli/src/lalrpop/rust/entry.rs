//! A type for each `pub` nonterminal, which is called as LALRPOP's parser for it was.

use super::Writer;
use super::context::Locations;
use super::function::signature;
use crate::lalrpop::expand::{RuleId, Term};
use crate::lalrpop::terminals::TEXT;

/// The last parameter of `parse`.
struct Input {
    name: &'static str,
    kind: String,
    /// As many as LALRPOP's, for calls that list them.
    generics: Option<String>,
    /// They prepare it for the parser.
    statements: Vec<String>,
}

impl Writer<'_> {
    pub(super) fn entry_name(&self, start: RuleId) -> String {
        format!("{}Parser", self.grammar.names[start.0])
    }

    /// LALRPOP takes a lexer's items with or without a `Result` round them.
    pub(super) fn item_trait(&self) -> String {
        let name = &self.item_trait;
        format!(
            "
    /// A token, or the result of looking for one.
    pub trait {name}<T, E> {{
        fn into_result(self) -> core::result::Result<T, E>;
    }}

    impl<T, E> {name}<T, E> for T {{
        fn into_result(self) -> core::result::Result<T, E> {{
            Ok(self)
        }}
    }}

    impl<T, E> {name}<T, E> for core::result::Result<T, E> {{
        fn into_result(self) -> Self {{
            self
        }}
    }}\n"
        )
    }

    fn input(&self) -> Input {
        if self.grammar.file.token.is_none() {
            return Input { name: "input", kind: TEXT.into(), generics: None, statements: Vec::new() };
        }
        let (location, token, error, item_trait) =
            (&self.types.location, &self.types.token, &self.types.error, &self.item_trait);
        let is_placed = self.locations != Locations::Missing;
        let item = if is_placed { format!("({location}, {token}, {location})") } else { token.clone() };
        let mut statements = vec![format!("let lexer = lexer.into_iter().map({item_trait}::into_result);")];
        match self.locations {
            Locations::Offsets => {}
            Locations::Tracked => statements.extend([
                "let token_places = tlr_runtime::Positions::new();".into(),
                "let lexer = token_places.track(lexer);".into(),
            ]),
            Locations::Missing => {
                statements.push("let lexer = lexer.enumerate().map(|(at, token)| (token, at..at + 1));".into())
            }
        }
        let generics = format!("Lexed: {item_trait}<{item}, {error}>, LexedAll: IntoIterator<Item = Lexed>");
        Input { name: "lexer", kind: "LexedAll".into(), generics: Some(generics), statements }
    }

    pub(super) fn entry(&self, start: RuleId, parser: &str, cfg: &str) -> String {
        let (name, symbol, file) = (self.entry_name(start), &self.grammar.names[start.0], &self.grammar.file);
        let Input { name: source, kind, generics, mut statements } = self.input();
        let own = self.context.parameters()[..file.parameters.len()].iter();
        let mut parameters = vec!["&self".to_string()];
        parameters
            .extend(own.map(|field| format!("{}: {}", field.name, field.kind)).chain([format!("{source}: {kind}")]));

        let field = |field: &super::context::Field| match &field.initial {
            Some(initial) => format!("{}: {initial}", field.name),
            None => field.name.clone(),
        };
        let fields: Vec<_> = self.context.fields.iter().map(field).collect();
        let context = if fields.is_empty() {
            "".into()
        } else {
            format!("{}{} {{ {} }}", self.context.name, self.generics.turbofish(), fields.join(", "))
        };
        statements.push(format!("let mut parser = {parser}::new({context});"));
        if self.recovers {
            let fatal = if file.token.is_some() { ".recover_from(tlr_runtime::Failures::Fatal)" } else { "" };
            statements.push(format!("parser.change_options(|options| options.stop_at_invalid_token(true){fatal});"));
        }
        let suffix = if file.token.is_some() { "_tokens" } else { "" };
        let escape = if symbol.starts_with(char::is_uppercase) { "" } else { "r#" };
        let begun = format!("parser.starting_at({}::{escape}{symbol})", self.symbols_module().unwrap_or("symbols"));
        let mut result = format!("{begun}.parse{suffix}({source})");
        if self.recovers {
            statements.push(format!("let mut recovered = {begun}.recover{suffix}({source});"));
            result = "recovered.value.ok_or_else(|| recovered.errors.pop().expect(\"it failed\"))".into();
        }
        if self.has_lalrpop_errors {
            statements.push(format!("let result = {result};"));
            result = "result.map_err(|error| parser.context().parse_error(error))".into();
        }
        statements.push(result);

        let error = match self.error_type() {
            Some(error) if self.has_lalrpop_errors => error,
            Some(error) => format!("tlr_runtime::Error<{error}>"),
            None => "tlr_runtime::Error".into(),
        };
        let output =
            format!("core::result::Result<{}, {error}>", self.types.plain().kind(&Term::Rule(start, Vec::new())));
        let head = format!("pub fn parse{}", self.generics.declaration_without("'token_places", generics.as_deref()));
        let (signature, body) =
            (signature(&head, &parameters, Some(&output), "        "), statements.join("\n            "));
        format!(
            "
{cfg}    /// Parses `{symbol}`.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct {name};

{cfg}    impl {name} {{
        /// Making one builds nothing.
        pub fn new() -> Self {{
            Self
        }}

        /// Parses all of the input.
{signature}
            {body}
        }}
    }}\n"
        )
    }
}
