// The one error is the conflict. The parser, its setters and the handles still exist, with their types.
#[tlr_macros::tlr_grammar(start = Program, start = Expr, skip = " ", context = Vec<String>, open(Constant: u32))]
mod lang {
    #[token(Name = "[a-z]+")]
    fn name(text: &str) -> &str { text }

    #[token(Comment = "#.*", skip)]
    fn comment(#[context] comments: &mut Vec<String>, text: &str) { comments.push(text.into()) }

    #[rule(Declaration -> "let" Name, transform)]
    fn declaration(name: &str) -> &str { name }

    #[rule(Program -> List<Declaration> Expr)]
    fn program(_: Vec<&str>, value: u32) -> u32 { value }

    #[rule(List<T> -> T*)]
    fn list<T>(items: Vec<T>) -> Vec<T> { items }

    #[rule(Expr -> Expr "+" Expr)]
    fn add(a: u32, b: u32) -> u32 { a + b }

    #[rule(Expr -> Constant)]
    fn constant(value: u32) -> u32 { value }
}

fn main() {
    use lang::symbols::{Constant, Expr};

    let mut parser = lang::Parser::new(Vec::new()).on_declaration(|&mut name, delta| {
        delta.add(Constant, name, move || name.len() as u32);
        Ok(())
    });
    let _: Option<u32> = parser.parse("let x x").ok().or(parser.starting_at(Expr).recover("x").value);
    let _: lang::Delta = lang::Delta::new();
}
