//! The module's functions and their attributes.

use crate::errors::all;
use crate::regex::{ENDINGS, Regex};
use crate::settings::{ASSOCIATIVITIES, Guarded};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Error, FnArg, Ident, Item, ItemFn, LitInt, LitStr, Pat, Result, Signature, Token, Visibility};
use tlr_runtime::Term;

pub enum Parameter {
    /// With its name, if its pattern is one.
    Value(Option<Ident>),
    Context(Span),
    Span(SpanOf),
    /// The text of the production's next literal.
    Literal(Span),
}

#[derive(Clone, Copy)]
pub enum SpanOf {
    Whole,
    /// The terms between the values of the parameters on either side.
    Between,
    /// A range of terms, and where it is written.
    Terms(usize, usize, Span),
}

/// One `#[rule]`.
pub struct Rule {
    pub head: Ident,
    /// `<A, B>`, or nothing.
    pub parameters: Vec<TokenTree>,
    /// The number in `E:65 ->`.
    pub head_level: Option<LitInt>,
    pub alternatives: Vec<Vec<TokenTree>>,
    pub transform: Option<Span>,
    pub inline: Option<Span>,
    pub associativity: Option<Ident>,
    pub level: Option<u32>,
    /// What follows each `if`.
    pub conditions: Vec<Vec<TokenTree>>,
}

pub enum Matches {
    Regex(Regex),
    Hook(syn::Path),
    Pattern(Box<Guarded>),
}

/// One `#[token]`.
pub struct TokenRule {
    pub name: Ident,
    pub matches: Matches,
    pub is_skipped: bool,
    /// Its value where a repair inserts it.
    pub missing: Option<syn::Expr>,
}

impl TokenRule {
    pub fn term(&self) -> Term {
        match &self.matches {
            Matches::Regex(regex) if self.is_skipped => Term::skipped(&regex.text.value()),
            _ => Term::named(&self.name.unraw().to_string()),
        }
    }
}

pub struct Function {
    /// Its module's path, unless that is the grammar's own.
    pub module: Option<TokenStream>,
    pub signature: Signature,
    pub parameters: Vec<Parameter>,
    pub rules: Vec<Rule>,
    pub tokens: Vec<TokenRule>,
    /// It returns its one parameter, so it need not be called.
    pub is_identity: bool,
    pub has_empty_body: bool,
}

impl Function {
    pub fn name(&self) -> String {
        self.signature.ident.unraw().to_string()
    }

    pub fn value_count(&self) -> usize {
        self.parameters.iter().filter(|parameter| matches!(parameter, Parameter::Value(_))).count()
    }

    /// Skipped text is scanned faster where no function has to be given it.
    pub fn called_tokens(&self) -> impl Iterator<Item = &TokenRule> {
        self.tokens.iter().filter(|token| !(token.is_skipped && self.has_empty_body))
    }

    pub fn is_transformative(&self) -> bool {
        self.rules.iter().any(|rule| rule.transform.is_some())
    }
}

fn take(attributes: &mut Vec<Attribute>, name: &str) -> Vec<Attribute> {
    attributes.extract_if(.., |attribute| attribute.path().is_ident(name)).collect()
}

fn attributes_of(item: &mut Item) -> Option<&mut Vec<Attribute>> {
    Some(match item {
        Item::Const(item) => &mut item.attrs,
        Item::Enum(item) => &mut item.attrs,
        Item::Static(item) => &mut item.attrs,
        Item::Struct(item) => &mut item.attrs,
        Item::Type(item) => &mut item.attrs,
        Item::Impl(item) => &mut item.attrs,
        _ => return None,
    })
}

pub fn is_of_the_grammar(meta: &syn::Meta) -> bool {
    meta.path().is_ident("rule") || meta.path().is_ident("token")
}

/// The items of a module inside the grammar's. One with an attribute macro may be a grammar of its own.
pub fn inner_items(item: &mut Item) -> Option<&mut Vec<Item>> {
    const INERT: [&str; 8] = ["doc", "cfg", "cfg_attr", "allow", "expect", "warn", "deny", "forbid"];
    let Item::Mod(module) = item else { return None };
    let is_plain = module.attrs.iter().all(|attribute| INERT.iter().any(|name| attribute.path().is_ident(name)));
    module.content.as_mut().filter(|_| is_plain).map(|(_, items)| items)
}

/// Takes the grammar's attributes off all items, whether or not they can be read. `module` is how
/// the grammar's module names theirs, if it is another.
pub fn take_functions(items: &mut [Item], module: &Option<TokenStream>) -> Result<Vec<Function>> {
    let take_from = |item: &mut Item| {
        let (functions, visibility) = match item {
            Item::Fn(function) => (take_function(function, module)?.into_iter().collect(), &mut function.vis),
            Item::Mod(syn::ItemMod { ident, .. }) => {
                let outer = module.clone().unwrap_or_else(|| quote!(self));
                let path = Some(quote!(#outer::#ident));
                let functions = inner_items(item).map_or(Ok(Vec::new()), |items| take_functions(items, &path))?;
                let Item::Mod(inner) = item else { return Ok(functions) };
                (functions, &mut inner.vis)
            }
            // In an inner module such an attribute may belong to a derive.
            _ if module.is_some() => return Ok(Vec::new()),
            _ => return refuse_attributes(item).map(|()| Vec::new()),
        };
        if module.is_some() && !functions.is_empty() && !matches!(visibility, Visibility::Public(_)) {
            *visibility = syn::parse_quote!(pub(crate));
        }
        Ok(functions)
    };
    Ok(all(items.iter_mut().map(take_from))?.into_iter().flatten().collect())
}

fn refuse_attributes(item: &mut Item) -> Result<()> {
    let misplaced: Vec<_> =
        attributes_of(item).into_iter().flat_map(|all| [take(all, "rule"), take(all, "token")]).flatten().collect();
    misplaced.first().map_or(Ok(()), |first| Err(Error::new_spanned(first.path(), "this attribute goes on a function")))
}

fn take_function(function: &mut ItemFn, module: &Option<TokenStream>) -> Result<Option<Function>> {
    let rules = take(&mut function.attrs, "rule");
    let tokens = take(&mut function.attrs, "token");
    if rules.is_empty() && tokens.is_empty() {
        return Ok(None);
    }
    let parameters = all(function.sig.inputs.iter_mut().map(take_parameter));
    let is_identity = matches!(parameters.as_deref(), Ok([Parameter::Value(_)])) && is_identity(function);
    // The grammar decides the signature, so its author cannot follow these lints.
    function.attrs.push(syn::parse_quote!(#[allow(clippy::too_many_arguments, clippy::needless_pass_by_value, clippy::needless_lifetimes)]));
    if module.is_some() {
        function.attrs.push(syn::parse_quote!(#[allow(private_interfaces)]));
    }
    let has_empty_body = function.block.stmts.is_empty();
    if is_identity || has_empty_body {
        function.attrs.push(syn::parse_quote!(#[allow(dead_code)]));
    }

    let unsafety = if let syn::Safety::Unsafe(token) = &function.sig.safety { Some(token.span) } else { None };
    if let Some(keyword) = function.sig.asyncness.map(|token| token.span).or(unsafety) {
        return Err(Error::new(keyword, "the parser calls this function, so it cannot be `async` or `unsafe`"));
    }
    if let (Some(_), Some(token)) = (rules.first(), tokens.first()) {
        return Err(Error::new_spanned(token.path(), "a function serves either rules or tokens, not both"));
    }
    let rules = all(rules.iter().map(read_rule))?;
    let tokens = all(tokens.iter().map(|attribute| attribute.parse_args_with(read_token)))?;
    let mut parameters = parameters?;
    for later in parameters.iter_mut().filter(|parameter| matches!(parameter, Parameter::Span(SpanOf::Whole))).skip(1) {
        *later = Parameter::Span(SpanOf::Between);
    }
    Ok(Some(Function {
        module: module.clone(),
        signature: function.sig.clone(),
        parameters,
        rules,
        tokens,
        is_identity,
        has_empty_body,
    }))
}

fn take_parameter(argument: &mut FnArg) -> Result<Parameter> {
    let FnArg::Typed(argument) = argument else {
        return Err(Error::new_spanned(argument, "an action cannot take `self`"));
    };
    let marks: Vec<_> =
        ["context", "span", "literal"].iter().flat_map(|name| take(&mut argument.attrs, name)).collect();
    match (&marks[..], &*argument.pat) {
        ([], Pat::Ident(name)) => Ok(Parameter::Value(Some(name.ident.clone()))),
        ([], _) => Ok(Parameter::Value(None)),
        ([mark], _) if mark.path().is_ident("context") => Ok(Parameter::Context(mark.path().span())),
        ([mark], _) if mark.path().is_ident("span") => read_span(mark).map(Parameter::Span),
        ([mark], _) => Ok(Parameter::Literal(mark.path().span())),
        ([_, second, ..], _) => {
            Err(Error::new_spanned(second, "a parameter takes one of `#[context]`, `#[span]` and `#[literal]`"))
        }
    }
}

fn read_span(mark: &Attribute) -> Result<SpanOf> {
    if matches!(mark.meta, syn::Meta::Path(_)) {
        return Ok(SpanOf::Whole);
    }
    mark.parse_args_with(|input: ParseStream| {
        let at = input.span();
        let number = || input.parse::<LitInt>()?.base10_parse::<u16>().map(usize::from);
        let from = number()?;
        let to = if input.parse::<Option<Token![..]>>()?.is_some() { number()? } else { from + 1 };
        Ok(SpanOf::Terms(from, to, at))
    })
}

pub fn is_identity(function: &ItemFn) -> bool {
    let text = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string();
    match (function.sig.inputs.first(), &function.sig.output, &function.block.stmts[..]) {
        (
            Some(FnArg::Typed(only)),
            syn::ReturnType::Type(_, output),
            [syn::Stmt::Expr(syn::Expr::Path(body), None)],
        ) => function.sig.inputs.len() == 1 && text(&only.pat) == text(body) && text(&only.ty) == text(output),
        _ => false,
    }
}

fn read_token(input: ParseStream) -> Result<TokenRule> {
    let name = input.call(Ident::parse_any)?;
    let has_definition = input.parse::<Option<Token![=]>>()?.is_some();
    if has_definition && !input.peek(LitStr) {
        let matches = Matches::Pattern(input.parse()?);
        let mut missing = None;
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let key: Ident = input.parse()?;
            if key != "missing" {
                return Err(Error::new(key.span(), "expected `missing = value`"));
            }
            missing = Some(input.parse::<Token![=]>().and_then(|_| input.parse())?);
        }
        return Ok(TokenRule { name, matches, is_skipped: false, missing });
    }
    let mut regex = if has_definition { Some(Regex::new(input.parse()?)) } else { None };
    let mut hook = None;
    let mut is_skipped = false;
    let mut missing = None;
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let key: Ident = input.parse()?;
        if let Some(regex) = &mut regex
            && regex.read_ending(&key, input)?
        {
            continue;
        }
        match (key.to_string().as_str(), &mut regex) {
            ("scan", None) => hook = Some(input.parse::<Token![=]>().and_then(|_| input.parse())?),
            ("missing", _) => missing = Some(input.parse::<Token![=]>().and_then(|_| input.parse())?),
            ("verbatim", Some(regex)) if !is_skipped => regex.is_verbatim = true,
            ("adjacent", Some(regex)) if !is_skipped => regex.is_adjacent = true,
            ("skip", Some(regex)) if !regex.is_verbatim && !regex.is_adjacent => is_skipped = true,
            ("skip" | "verbatim" | "adjacent", Some(_)) => {
                return Err(Error::new(key.span(), "skipped text cannot be `verbatim` or `adjacent`"));
            }
            (_, None) => return Err(Error::new(key.span(), "expected `scan = function` or `missing = value`")),
            (_, Some(_)) => {
                let message = format!("expected `missing = value`, `skip`, `adjacent`, `verbatim`, {ENDINGS}");
                return Err(Error::new(key.span(), message));
            }
        }
    }
    let matches = match (regex, hook) {
        (Some(regex), _) => Matches::Regex(regex),
        (None, Some(hook)) => Matches::Hook(hook),
        (None, None) => {
            return Err(Error::new(name.span(), "expected `= \"regex\"`, `= Pattern` or `, scan = function`"));
        }
    };
    Ok(TokenRule { name, matches, is_skipped, missing })
}

pub fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The tokens up to the next comma that is outside angle brackets.
fn until_comma(input: ParseStream) -> Result<Vec<TokenTree>> {
    let mut tokens = Vec::new();
    let mut depth = 0;
    while !input.is_empty() && (depth > 0 || !input.peek(Token![,])) {
        let token: TokenTree = input.parse()?;
        depth += i32::from(is_mark(&token, '<')) - i32::from(is_mark(&token, '>'));
        tokens.push(token);
    }
    Ok(tokens)
}

fn read_rule(attribute: &Attribute) -> Result<Rule> {
    attribute.parse_args_with(|input: ParseStream| {
        if input.peek(LitStr) {
            return Err(
                input.error("write the production as tokens and not as a string: `#[rule(Sum -> Sum \"+\" Term)]`")
            );
        }
        let head = input.call(Ident::parse_any)?;
        let mut parameters = Vec::new();
        while (input.peek(Token![<]) || !parameters.is_empty())
            && !parameters.last().is_some_and(|last| is_mark(last, '>'))
        {
            parameters.push(input.parse()?);
        }
        let head_level = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Token![->]>()?;
        let alternatives = until_comma(input)?.split(|token| is_mark(token, '|')).map(<[_]>::to_vec).collect();
        let mut rule = Rule {
            head,
            parameters,
            head_level,
            alternatives,
            transform: None,
            inline: None,
            associativity: None,
            level: None,
            conditions: Vec::new(),
        };
        input.parse::<Option<Token![,]>>()?;
        syn::meta::parser(|option| read_option(&mut rule, &option)).parse2(input.parse::<TokenStream>()?)?;
        match rule.transform.filter(|_| !rule.parameters.is_empty()) {
            Some(span) => {
                Err(Error::new(span, "a rule with parameters cannot be transformative; wrap its use in one that is"))
            }
            None => Ok(rule),
        }
    })
}

fn read_option(rule: &mut Rule, option: &syn::meta::ParseNestedMeta) -> Result<()> {
    let key = option.path.require_ident()?;
    match key.to_string().as_str() {
        "transform" => rule.transform = Some(key.span()),
        "if" => rule.conditions.push(until_comma(option.input)?),
        "inline" => rule.inline = Some(key.span()),
        word if word == "prec" || ASSOCIATIVITIES.contains(&word) => {
            if rule.level.replace(option.value()?.parse::<LitInt>()?.base10_parse()?).is_some() {
                return Err(Error::new(key.span(), "this rule has a precedence already"));
            }
            rule.associativity = Some(key.clone()).filter(|_| word != "prec");
        }
        _ => {
            return Err(option.error(format!(
                "unknown option `{key}`; a rule takes transform, inline, if, left, right, nonassoc, precedence and prec"
            )));
        }
    }
    Ok(())
}
