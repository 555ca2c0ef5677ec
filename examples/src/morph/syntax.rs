//! The grammar that every program begins with.
//!
//! The symbols in lower case are the categories that a program can name in its own forms.

use super::code::{Fault, Program};
use tlr_macros::tlr_grammar;

#[tlr_grammar(
    start = File,
    skip = r"\s+|//[^\n]*",
    context = Program,
    error = Fault,
    // A keyword or a variable is a plain name wherever only a name can stand.
    scanning = keywords,
    left(9, "(", "[", "."),
    describe(statement = "a statement", expr = "an expression", variable = "a variable", Name = "a name", Number = "a number", String = "a string"),
    allow_unused(number, string, binders, bind),
)]
pub mod grammar {
    use super::{Fault, Program};
    use crate::morph::builtins::Builtin;
    use crate::morph::code::{Kind, NodeId};
    use crate::morph::eval::while_parsing;
    use crate::morph::forms::{Binding, Declaration, Verb};
    use crate::morph::pattern::{Item, Times, with_binds};
    use crate::morph::value::Value;
    use std::rc::Rc;
    use tlr_runtime::{Associativity, Span};

    #[token(Number = r"[0-9]+(\.[0-9]+)?")]
    fn digits(text: &str) -> f64 {
        text.parse().unwrap_or(f64::NAN)
    }

    #[token(String = r#""([^"\\\n]|\\["\\nt])*""#)]
    fn quoted(text: &str) -> Rc<str> {
        let unescape = |part: &str| part.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"");
        text[1..text.len() - 1].split("\\\\").map(unescape).collect::<Vec<_>>().join("\\").into()
    }

    #[token(Name = r"[A-Za-z_\p{L}][A-Za-z0-9_\p{L}]*")]
    fn word(text: &str) -> Rc<str> {
        text.into()
    }

    // Statements.

    #[rule(Block -> "{" statement* "}")]
    #[rule(File -> statement*)]
    fn sequence(#[context] program: &mut Program, #[span] span: Span, statements: Vec<NodeId>) -> NodeId {
        match statements[..] {
            [only] if !matches!(program[only].kind, Kind::Spread) => only,
            _ => program.node(Kind::Block, statements, span),
        }
    }

    #[rule(statement -> Block | If | expr ";" | Let ";" | Declaration | BareDeclaration ";")]
    #[rule(block -> Block | Splice)]
    #[rule(expr -> variable | number | string | Splice | Spread | "(" expr ")" | "do" block | "fn" Function)]
    fn same(node: NodeId) -> NodeId {
        node
    }

    #[rule(Let -> "let" binder "=" expr, transform)]
    fn let_variable(#[context] program: &mut Program, #[span] span: Span, binder: NodeId, value: NodeId) -> NodeId {
        program.node(Kind::Let, [binder, value], span)
    }

    #[rule(statement -> "fn" declared Function)]
    fn let_function(#[context] program: &mut Program, #[span] span: Span, binder: NodeId, value: NodeId) -> NodeId {
        let_variable(program, span, binder, value)
    }

    #[rule(statement -> expr "=" expr ";")]
    fn assign(#[context] program: &mut Program, #[span] span: Span, target: NodeId, value: NodeId) -> NodeId {
        program.node(Kind::Assign, [target, value], span)
    }

    #[rule(If -> "if" expr block ("else" (block | If))?)]
    fn branch(
        #[context] program: &mut Program,
        #[span] span: Span,
        test: NodeId,
        then: NodeId,
        or: Option<NodeId>,
    ) -> NodeId {
        program.node(Kind::If, Vec::from_iter([test, then].into_iter().chain(or)), span)
    }

    #[rule(statement -> "while" expr block)]
    fn repeat(#[context] program: &mut Program, #[span] span: Span, test: NodeId, body: NodeId) -> NodeId {
        program.node(Kind::While, [test, body], span)
    }

    #[rule(statement -> "return" expr? ";")]
    fn leave(#[context] program: &mut Program, #[span] span: Span, value: Option<NodeId>) -> NodeId {
        program.node(Kind::Return, value.as_slice(), span)
    }

    #[rule(statement -> "break" ";")]
    fn end_loop(#[context] program: &mut Program, #[span] span: Span) -> NodeId {
        program.node(Kind::Break, [], span)
    }

    #[rule(statement -> "continue" ";")]
    fn end_turn(#[context] program: &mut Program, #[span] span: Span) -> NodeId {
        program.node(Kind::Continue, [], span)
    }

    #[rule(Import -> "import" String, transform)]
    fn import(name: Rc<str>) -> Rc<str> {
        name
    }

    #[rule(statement -> Import ";")]
    fn imported(#[context] program: &mut Program, #[span] span: Span, _: Rc<str>) -> NodeId {
        program.constant(Value::Nil, span)
    }

    // Names. A binder makes a variable, and a machine later brings it into scope.

    #[rule(binder -> Name)]
    fn binder(#[context] program: &mut Program, #[span] span: Span, name: Rc<str>) -> NodeId {
        let variable = program.variable(name);
        program.unbound.push(vec![variable]);
        program.node(Kind::Binder(variable), [], span)
    }

    #[rule(binder -> Splice | Spread)]
    fn spliced_binder(#[context] program: &mut Program, splice: NodeId) -> NodeId {
        program.unbound.push(Vec::new());
        splice
    }

    #[rule(binders -> binder ++ ",")]
    fn binders(#[context] program: &mut Program, #[span] span: Span, binders: Vec<NodeId>) -> NodeId {
        let group = program.unbound.split_off(program.unbound.len() - binders.len()).concat();
        program.unbound.push(group);
        program.constant(Value::list(binders.into_iter().map(Value::Code)), span)
    }

    #[rule(bind ->, transform)]
    fn bind() {}

    #[rule(declared -> binder, transform)]
    fn declared(binder: NodeId) -> NodeId {
        binder
    }

    #[rule(Parameter -> binder, transform)]
    fn parameter(binder: NodeId) -> NodeId {
        binder
    }

    // Expressions.

    #[rule(Function -> "(" Parameter ** "," ")" block)]
    fn function(#[context] program: &mut Program, #[span] span: Span, parameters: Vec<NodeId>, body: NodeId) -> NodeId {
        program.node(Kind::Function, [parameters, vec![body]].concat(), span)
    }

    #[rule(number -> Number)]
    fn number(#[context] program: &mut Program, #[span] span: Span, number: f64) -> NodeId {
        program.constant(Value::Number(number), span)
    }

    #[rule(string -> String)]
    #[rule(name -> Name)]
    fn text(#[context] program: &mut Program, #[span] span: Span, text: Rc<str>) -> NodeId {
        program.constant(Value::Text(text), span)
    }

    #[rule(expr -> "nil" | "true" | "false")]
    #[rule(variable -> "print" | "len" | "push" | "range" | "keys" | "str" | "kind" | "name_of" | "fail")]
    fn predefined(#[context] program: &mut Program, #[span] span: Span, #[literal] word: &str) -> NodeId {
        let value = match word {
            "true" | "false" => Value::Bool(word == "true"),
            _ => Builtin::named(word).map_or(Value::Nil, Value::Builtin),
        };
        program.constant(value, span)
    }

    #[rule(expr -> "[" expr **? "," "]")]
    fn list(#[context] program: &mut Program, #[span] span: Span, items: Vec<NodeId>) -> NodeId {
        program.node(Kind::List, items, span)
    }

    #[rule(expr -> "#{" (name ":" expr) **? "," "}")]
    fn record(#[context] program: &mut Program, #[span] span: Span, fields: Vec<(NodeId, NodeId)>) -> NodeId {
        program.node(Kind::Record, Vec::from_iter(fields.into_iter().flat_map(<[_; 2]>::from)), span)
    }

    #[rule(expr -> expr "(" expr ** "," ")")]
    fn call(#[context] program: &mut Program, #[span] span: Span, function: NodeId, arguments: Vec<NodeId>) -> NodeId {
        program.node(Kind::Call, [vec![function], arguments].concat(), span)
    }

    #[rule(expr -> expr "[" expr "]" | expr "." name)]
    fn index(#[context] program: &mut Program, #[span] span: Span, of: NodeId, key: NodeId) -> NodeId {
        program.node(Kind::Index, [of, key], span)
    }

    #[rule(expr -> expr "||" expr, left = 1)]
    #[rule(expr -> expr "&&" expr, left = 2)]
    #[rule(expr -> expr "==" expr | expr "!=" expr, nonassoc = 3)]
    #[rule(expr -> expr "<" expr | expr "<=" expr | expr ">" expr | expr ">=" expr, nonassoc = 3)]
    #[rule(expr -> expr "+" expr | expr "-" expr, left = 5)]
    #[rule(expr -> expr "*" expr | expr "/" expr | expr "%" expr, left = 6)]
    fn binary(
        #[context] program: &mut Program,
        #[span] span: Span,
        left: NodeId,
        #[literal] operator: &'static str,
        right: NodeId,
    ) -> NodeId {
        program.node(Kind::Operator(operator), [left, right], span)
    }

    #[rule(expr -> "-" expr | "!" expr, prec = 8)]
    fn unary(
        #[context] program: &mut Program,
        #[span] span: Span,
        #[literal] operator: &'static str,
        operand: NodeId,
    ) -> NodeId {
        program.node(Kind::Operator(operator), [operand], span)
    }

    // Templates and parse-time code.

    #[rule(expr -> "quote" Block)]
    #[rule(Meaning -> "=>" Block | "=>" expr ";")]
    fn quote(#[context] program: &mut Program, #[span] span: Span, template: NodeId) -> NodeId {
        program.node(Kind::Quote, [template], span)
    }

    #[rule(Splice -> "$" variable | "$" "(" expr ")")]
    fn splice(#[context] program: &mut Program, #[span] span: Span, code: NodeId) -> NodeId {
        program.node(Kind::Splice, [code], span)
    }

    #[rule(Spread -> Splice "...")]
    fn spread(#[context] program: &mut Program, #[span] span: Span, splice: NodeId) -> NodeId {
        program.node(Kind::Spread, program[splice].children.clone(), span)
    }

    #[rule(Static -> "static")]
    fn defer(#[context] program: &mut Program) {
        program.deferring += 1;
    }

    #[rule(statement -> Static statement, transform)]
    fn static_statement(#[context] program: &mut Program, #[span] span: Span, code: NodeId) -> Result<NodeId, Fault> {
        program.deferring -= 1;
        if program.deferring > 0 {
            return Ok(code);
        }
        let statics = program.statics.clone();
        while_parsing(program, |interpreter| interpreter.body(code, &statics))?;
        Ok(program.constant(Value::Nil, span))
    }

    // Syntax declarations.

    #[rule(Declaration -> Form Meaning, transform)]
    fn declaration(
        #[context] program: &mut Program,
        #[span] span: Span,
        form: Declaration,
        meaning: NodeId,
    ) -> Result<NodeId, Fault> {
        let node = program.node(Kind::Declare(form.into()), [meaning], span);
        static_statement(program, span, node)
    }

    #[rule(Meaning -> "=" Block)]
    fn code(block: NodeId) -> NodeId {
        block
    }

    // Its machine runs before the `;`. What follows that could keep a form from being retracted.
    #[rule(BareDeclaration -> Meaningless, transform)]
    fn bare_declaration(
        #[context] program: &mut Program,
        #[span] span: Span,
        form: Declaration,
    ) -> Result<NodeId, Fault> {
        let meaning = program.constant(Value::Nil, span);
        declaration(program, span, form, meaning)
    }

    #[rule(Form -> "syntax" Pattern)]
    fn new_form(form: Declaration) -> Declaration {
        form
    }

    #[rule(Form -> "replace" "syntax" Pattern)]
    fn replacement(form: Declaration) -> Declaration {
        Declaration { verb: Verb::Replace, ..form }
    }

    #[rule(Meaningless -> "retract" Pattern)]
    fn retraction(form: Declaration) -> Declaration {
        Declaration { verb: Verb::Retract, ..form }
    }

    #[rule(Meaningless -> "syntax" "category" Name)]
    fn category(#[context] program: &mut Program, category: Rc<str>) -> Declaration {
        defer(program);
        Declaration { verb: Verb::Category, category, binding: None, items: Vec::new() }
    }

    #[rule(Pattern -> Name ("[" Binding "]")? Item+)]
    fn pattern(
        #[context] program: &mut Program,
        category: Rc<str>,
        binding: Option<Binding>,
        items: Vec<Item>,
    ) -> Result<Declaration, Fault> {
        defer(program);
        Ok(Declaration { verb: Verb::Add, category, binding, items: with_binds(items)? })
    }

    #[rule(Binding -> Name Number?)]
    fn binding(word: Rc<str>, level: Option<f64>) -> Result<Binding, String> {
        Ok(match (&*word, level.map(|level| level as u32)) {
            ("left", Some(level)) => Binding::Operator(Associativity::Left, level),
            ("right", Some(level)) => Binding::Operator(Associativity::Right, level),
            ("nonassoc", Some(level)) => Binding::Operator(Associativity::Nonassoc, level),
            ("level", Some(level)) => Binding::Level(level),
            ("greedy", None) => Binding::Greedy,
            _ => return Err("write `left`, `right`, `nonassoc` or `level` with a number, or `greedy`".into()),
        })
    }

    #[rule(Single -> Name ":" Name, transform)]
    fn hole(#[context] program: &mut Program, name: Rc<str>, category: Rc<str>) -> Item {
        Item::Hole(program.variable(name), category)
    }

    #[rule(Single -> String)]
    fn keyword(word: Rc<str>) -> Item {
        Item::Keyword(word)
    }

    #[rule(Single -> Splice)]
    fn computed_keyword(splice: NodeId) -> Item {
        Item::Computed(splice)
    }

    #[rule(Item -> Single)]
    fn single(item: Item) -> Item {
        item
    }

    #[rule(Item -> "bind")]
    fn bind_here() -> Item {
        Item::Bind
    }

    #[rule(Item -> Single Times)]
    fn repeated(item: Item, times: Times) -> Result<Item, String> {
        Item::group(vec![item], times)
    }

    #[rule(Item -> "(" Item+ ")" Times)]
    fn group(items: Vec<Item>, times: Times) -> Result<Item, String> {
        Item::group(items, times)
    }

    #[rule(Times -> "?")]
    fn optional() -> Times {
        Times::Optional
    }

    #[rule(Times -> "*" | "+")]
    fn many(#[literal] mark: &str) -> Times {
        Times::Repeated { at_least_one: mark == "+", separator: None, may_trail: false }
    }

    #[rule(Times -> "**" String | "++" String | "**?" String | "++?" String)]
    fn separated(#[literal] mark: &str, separator: Rc<str>) -> Times {
        Times::Repeated {
            at_least_one: mark.starts_with('+'),
            separator: Some(separator),
            may_trail: mark.ends_with('?'),
        }
    }
}
