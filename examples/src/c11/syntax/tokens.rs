//! Tokens. Words that the grammar treats alike are one token, and the tree keeps the spelling.

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::Measure;

    #[token(StorageClass = "typedef|extern|auto|register|_Thread_local|__thread")]
    #[token(FunctionSpecifier = "inline|__inline(__)?|_Noreturn")]
    #[token(Qualifier = "const|volatile|restrict|__(const|volatile|restrict)(__)?|_Atomic|__seg_[fg]s")]
    #[token(
        BasicType = "char|short|int|long|float|double|signed|unsigned|_Complex|_Imaginary|__(signed|complex)(__)?\
        |__int128|_Float(16|32|64|128)x?|__float(80|128)|_Decimal(32|64|128)",
        missing = "int"
    )]
    #[token(LoneType = "void|_Bool|__builtin_(ms_|sysv_)?va_list|__u?int128_t|__auto_type")]
    #[token(StructOrUnion = "struct|union", missing = "struct")]
    #[token(Part = "__(real|imag)(__)?")]
    #[token(Typeof = "typeof|__typeof(__)?")]
    #[token(
        Constant = r"(0[xX][0-9a-fA-F]+|0[bB][01]+|[1-9][0-9]*|0[0-7]*)([uU](l|L|ll|LL)?|(l|L|ll|LL)[uU]?)?[ij]?",
        missing = "0"
    )]
    #[token(
        Floating = r"(([0-9]*\.[0-9]+|[0-9]+\.)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|0[xX]([0-9a-fA-F]*\.[0-9a-fA-F]+|[0-9a-fA-F]+\.?)[pP][-+]?[0-9]+)[ij]?([flqwFLQW]|[fF](16|32|64|128)x?|[dD][fdlFDL])?[ij]?"
    )]
    #[token(Character = r"[LuU]?'([^'\\\n]|\\(.|\n))+'")]
    #[token(String = r#"(u8|[LuU])?"([^"\\\n]|\\(.|\n))*""#, missing = "\"\"")]
    #[token(Step = r"\+\+|--")]
    #[token(Negation = "[!~]")]
    #[token(Sign = "[-+]", missing = "+")]
    #[token(Ampersand = "&")]
    #[token(AndAnd = "&&")]
    #[token(Bar = r"\|")]
    #[token(OrOr = r"\|\|")]
    #[token(Caret = r"\^")]
    #[token(Division = "[/%]")]
    #[token(Shift = "<<|>>")]
    #[token(Relation = "[<>]=?")]
    #[token(Equality = "[=!]=", missing = "==")]
    #[token(CompoundAssignment = "([-+*/%&|^]|<<|>>)=")]
    fn spelling(text: &str) -> &str {
        text
    }

    #[token(Measure = "sizeof|_Alignof|__alignof(__)?")]
    fn measure_keyword(text: &str) -> Measure {
        if text == "sizeof" { Measure::Size } else { Measure::Alignment }
    }

    // `_Atomic` before a parenthesis is always a type specifier (6.7.2.4p4).
    #[token(AtomicOpen = r"_Atomic[ \t\r\n]*\(")]
    #[token(AttributeKeyword = "__attribute(__)?")]
    #[token(Asm = "asm|__asm(__)?")]
    // Two opening brackets can only begin C23's attributes.
    #[token(AttributesOpen = r"\[[ \t\r\n]*\[")]
    fn keyword() {}

    // Of two tokens that match the same text the earlier wins, so this one is last.
    #[token(
        Identifier = r"([A-Za-z_$[^\x00-\x7f]]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})([A-Za-z0-9_$[^\x00-\x7f]]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})*",
        missing = "_"
    )]
    fn identifier(text: &str) -> &str {
        text
    }

    // Tags, members and labels have name spaces of their own, and a declarator may shadow.
    #[rule(Name -> Identifier | TypedefName)]
    #[rule(AttributeName -> Name | Qualifier)]
    fn name(text: &str) -> &str {
        text
    }

    #[rule(OpenBrace -> "{" | "<%")]
    #[rule(CloseBrace -> "}" | "%>")]
    #[rule(OpenBracket -> "[" | "<:")]
    #[rule(CloseBracket -> "]" | ":>")]
    fn digraph() {}
}
