//! The grammar of C11, after Annex A of ISO/IEC 9899:2011.

mod declarations;
mod declarators;
mod expressions;
mod statements;
mod tokens;

use super::ast::{Node, Specifier, TranslationUnit};
use tlr_macros::tlr_grammar;

type Specifiers<'i> = Vec<Specifier<'i>>;

/// The parser's context: the tree being built.
#[derive(Debug, Default)]
pub struct Builder<'i> {
    pub(super) unit: TranslationUnit<'i>,
    /// Typedef names that were shadowed, and where. A parameter list takes its own from here, so
    /// that a function's body can shadow them again.
    pub(super) shadowed: Vec<(&'i str, usize)>,
}

impl<'i> Builder<'i> {
    fn add<N: Node<'i>>(&mut self, node: N) -> N::Id {
        node.add_to(&mut self.unit)
    }
}

#[tlr_grammar(
    start = TranslationUnit,
    rules(tokens::rules, declarations::rules, declarators::rules, statements::rules, expressions::rules),
    context = Builder<'i>,
    open(TypedefName: &str),
    describe(
        External = "a declaration", BlockItem = "a statement", Substatement = "a statement", Declaration = "a declaration",
        Member = "a member", Parameter = "a parameter", TypeName = "a type", Declarator = "a declarator",
        Initializer = "a value", Expression = "an expression", Assignment = "an expression", Conditional = "an expression",
        Binary = "an expression", Cast = "an expression", Unary = "an expression", Strings = "a string",
        Modifier = "a specifier", TypeModifier = "a qualifier", Qualification = "a qualifier",
        Attributes = "an attribute", StandardAttributes = "an attribute", Name = "a name", TypedefName = "a type name",
        OpenBrace = "`{`", OpenBracket = "`[`",
        Identifier = "a name", Constant = "a number", Floating = "a number", Character = "a character", String = "a string",
        BasicType = "a type", LoneType = "a type", StructOrUnion = "a type", Typeof = "a type", AtomicOpen = "a type",
        StorageClass = "a specifier", FunctionSpecifier = "a specifier", Qualifier = "a qualifier",
        AttributeKeyword = "an attribute", AttributesOpen = "an attribute", Asm = "`asm`", Measure = "`sizeof`",
        Step = "an operator", Negation = "an operator", Sign = "an operator", Part = "an operator", Ampersand = "an operator",
        AndAnd = "an operator", Bar = "an operator", OrOr = "an operator", Caret = "an operator", Division = "an operator",
        Shift = "an operator", Relation = "an operator", Equality = "an operator", CompoundAssignment = "an operator",
    ),
    // Line markers and `#pragma` outlive the preprocessor.
    skip = r"([ \t\n\r\x0b\x0c]|\\\r?\n)+|#[^\n]*|//[^\n]*|/\*([^*]|\*+[^*/])*\*+/",
)]
pub(super) mod grammar {
    // The types of the values.
    use super::{Builder, Specifiers};
    use crate::c11::ast::{
        Attribute, Contents, Declaration, DeclarationId, Declarator, Declared, Derivation, Designator, Enumerator,
        ExpressionId, External, Initializer, InitializersId, Label, Measure, Operand, ParametersId, Specifier,
        StatementId, TypeId, Typed,
    };
}
