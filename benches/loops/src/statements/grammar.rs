//! The same productions and actions as in `statements.lalrpop`.

pub use language::Parser;

#[tlr_macros::tlr_grammar(start = Statements, skip = r"[ \t\r\n]+", skip = r"//[^\n]*")]
mod language {
    use crate::summary::Summary;
    use tlr_runtime::Span;

    #[token(Name = "[A-Za-z_][A-Za-z0-9_]*")]
    #[token(Number = r"[0-9]+(\.[0-9]+)?")]
    #[token(Text = r#""([^"\\]|\\.)*""#)]
    fn spelling(text: &str) -> &str {
        text
    }

    #[rule(Statements ->)]
    fn none() -> Summary {
        Summary(0)
    }

    #[rule(Statement -> Either ";" | "return" Either ";")]
    #[rule(Block -> "{" Statements "}")]
    #[rule(Either -> Both)]
    #[rule(Both -> Comparison)]
    #[rule(Comparison -> Sum)]
    #[rule(Sum -> Product)]
    #[rule(Product -> Operand)]
    #[rule(Operand -> "(" Either ")")]
    #[rule(Arguments -> Either)]
    fn same(value: Summary) -> Summary {
        value
    }

    #[rule(Statements -> Statements Statement)]
    #[rule(Statement -> "if" Either Block | "while" Either Block)]
    #[rule(Either -> Either "||" Both)]
    #[rule(Both -> Both "&&" Comparison)]
    #[rule(Comparison -> Comparison "==" Sum | Comparison "!=" Sum | Comparison "<" Sum | Comparison "<=" Sum)]
    #[rule(Sum -> Sum "+" Product | Sum "-" Product)]
    #[rule(Product -> Product "*" Operand | Product "/" Operand)]
    #[rule(Arguments -> Arguments "," Either)]
    fn two(a: Summary, b: Summary) -> Summary {
        a.and(b)
    }

    #[rule(Statement -> "if" Either Block "else" Block)]
    fn three(a: Summary, b: Summary, c: Summary) -> Summary {
        a.and(b).and(c)
    }

    #[rule(Statement -> "let" Name "=" Either ";" | Name "=" Either ";" | "fn" Name "(" ")" Block)]
    #[rule(Operand -> Name "(" Arguments ")")]
    fn named(#[span] span: Span, name: &str, value: Summary) -> Summary {
        Summary::leaf(name).and(value).spanning(span.start, span.end)
    }

    #[rule(Operand -> Name | Number | Text)]
    fn leaf(text: &str) -> Summary {
        Summary::leaf(text)
    }

    #[rule(Operand -> "-" Operand | "!" Operand)]
    fn prefixed(#[span] span: Span, value: Summary) -> Summary {
        value.spanning(span.start, span.end)
    }
}
