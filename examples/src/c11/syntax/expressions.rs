//! Expressions (6.5).

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::{
        Attribute, Designator, Expression, ExpressionId, InitializersId, Measure, Operand, Operator, StatementId,
        TypeId,
    };
    use crate::c11::syntax::Builder;

    #[rule(Expression -> Assignment)]
    #[rule(Assignment -> Conditional)]
    #[rule(Conditional -> Binary)]
    #[rule(Binary -> Cast)]
    #[rule(Cast -> Unary)]
    #[rule(Unary -> Postfix | "__extension__" Cast)]
    #[rule(Postfix -> Strings | "(" Expression ")")]
    #[rule(AsmOperand -> Strings)]
    fn same_expression(value: ExpressionId) -> ExpressionId {
        value
    }

    #[rule(Postfix -> Identifier)]
    #[rule(TypeAsName -> TypedefName)]
    #[rule(AsmOperand -> Name)]
    pub(crate) fn variable<'i>(#[context] tree: &mut Builder<'i>, name: &'i str) -> ExpressionId {
        tree.add(Expression::Name(name))
    }

    #[rule(Postfix -> Constant | Floating | Character)]
    fn constant<'i>(#[context] tree: &mut Builder<'i>, text: &'i str) -> ExpressionId {
        tree.add(Expression::Constant(text))
    }

    #[rule(Strings -> String+)]
    fn strings<'i>(#[context] tree: &mut Builder<'i>, parts: Vec<&'i str>) -> ExpressionId {
        tree.add(Expression::Strings(parts.into()))
    }

    #[rule(Postfix -> "_Generic" "(" Assignment "," (Association ":" Assignment) ++ "," ")")]
    fn generic(
        #[context] tree: &mut Builder,
        on: ExpressionId,
        choices: Vec<(Option<TypeId>, ExpressionId)>,
    ) -> ExpressionId {
        tree.add(Expression::Generic(on, choices.into()))
    }

    #[rule(Association -> TypeName)]
    fn association(id: TypeId) -> Option<TypeId> {
        Some(id)
    }

    #[rule(Association -> "default")]
    fn default_association() -> Option<TypeId> {
        None
    }

    #[rule(Postfix -> "(" Compound ")")]
    fn statements(#[context] tree: &mut Builder, block: StatementId) -> ExpressionId {
        tree.add(Expression::Statements(block))
    }

    #[rule(Postfix -> "__builtin_va_arg" "(" Assignment "," TypeName ")")]
    fn va_arg(#[context] tree: &mut Builder, list: ExpressionId, of: TypeId) -> ExpressionId {
        tree.add(Expression::VaArg(list, of))
    }

    #[rule(Postfix -> "__builtin_convertvector" "(" Assignment "," TypeName ")")]
    fn convert_vector(#[context] tree: &mut Builder, vector: ExpressionId, to: TypeId) -> ExpressionId {
        tree.add(Expression::ConvertVector(vector, to))
    }

    #[rule(Postfix -> "__builtin_has_attribute" "(" Operand<Assignment> "," Attribute ")")]
    fn has_attribute<'i>(#[context] tree: &mut Builder<'i>, of: Operand, attribute: Attribute<'i>) -> ExpressionId {
        tree.add(Expression::HasAttribute(of, attribute.into()))
    }

    #[rule(Postfix -> "__builtin_offsetof" "(" TypeName "," FirstDesignator Designator* ")")]
    fn offset_of<'i>(
        #[context] tree: &mut Builder<'i>,
        of: TypeId,
        first: Designator<'i>,
        rest: Vec<Designator<'i>>,
    ) -> ExpressionId {
        tree.add(Expression::OffsetOf(of, [first].into_iter().chain(rest).collect()))
    }

    #[rule(Postfix -> "__builtin_types_compatible_p" "(" TypeName "," TypeName ")")]
    fn types_compatible(#[context] tree: &mut Builder, first: TypeId, second: TypeId) -> ExpressionId {
        tree.add(Expression::TypesCompatible(first, second))
    }

    #[rule(Postfix -> Postfix OpenBracket Expression CloseBracket)]
    fn index(#[context] tree: &mut Builder, array: ExpressionId, index: ExpressionId) -> ExpressionId {
        tree.add(Expression::Index(array, index))
    }

    #[rule(Postfix -> Postfix "(" Assignment ** "," ")")]
    pub(crate) fn call(
        #[context] tree: &mut Builder,
        function: ExpressionId,
        arguments: Vec<ExpressionId>,
    ) -> ExpressionId {
        tree.add(Expression::Call(function, arguments.into()))
    }

    #[rule(Postfix -> Postfix "." Name)]
    fn dot<'i>(#[context] tree: &mut Builder<'i>, of: ExpressionId, name: &'i str) -> ExpressionId {
        tree.add(Expression::Member { of, through_pointer: false, name })
    }

    #[rule(Postfix -> Postfix "->" Name)]
    fn arrow<'i>(#[context] tree: &mut Builder<'i>, of: ExpressionId, name: &'i str) -> ExpressionId {
        tree.add(Expression::Member { of, through_pointer: true, name })
    }

    #[rule(Postfix -> Postfix Step)]
    fn postfix<'i>(#[context] tree: &mut Builder<'i>, operand: ExpressionId, operator: &'i str) -> ExpressionId {
        tree.add(Expression::Postfix(operator, operand))
    }

    #[rule(Postfix -> "(" TypeName ")" Initializers)]
    fn compound_literal(#[context] tree: &mut Builder, of: TypeId, values: InitializersId) -> ExpressionId {
        tree.add(Expression::CompoundLiteral(of, values))
    }

    #[rule(Unary -> Step Unary | Negation Cast | Part Cast | Sign Cast | Ampersand Cast)]
    fn prefix<'i>(#[context] tree: &mut Builder<'i>, operator: &'i str, operand: ExpressionId) -> ExpressionId {
        tree.add(Expression::Prefix(operator, operand))
    }

    #[rule(Unary -> "*" Cast)]
    fn dereference(#[context] tree: &mut Builder, pointer: ExpressionId) -> ExpressionId {
        prefix(tree, "*", pointer)
    }

    #[rule(Unary -> AndAnd Name)]
    fn label_address<'i>(#[context] tree: &mut Builder<'i>, _: &str, label: &'i str) -> ExpressionId {
        tree.add(Expression::LabelAddress(label))
    }

    #[rule(Unary -> Measure Unary)]
    fn measure(#[context] tree: &mut Builder, keyword: Measure, of: ExpressionId) -> ExpressionId {
        tree.add(Expression::Measure(keyword, Operand::Expression(of)))
    }

    #[rule(Unary -> Measure "(" TypeName ")")]
    fn measure_type(#[context] tree: &mut Builder, keyword: Measure, of: TypeId) -> ExpressionId {
        tree.add(Expression::Measure(keyword, Operand::Type(of)))
    }

    #[rule(Cast -> "(" TypeName ")" Cast)]
    fn cast(#[context] tree: &mut Builder, to: TypeId, value: ExpressionId) -> ExpressionId {
        tree.add(Expression::Cast(to, value))
    }

    #[rule(Binary -> Binary OrOr Binary, left = 1)]
    #[rule(Binary -> Binary AndAnd Binary, left = 2)]
    #[rule(Binary -> Binary Bar Binary, left = 3)]
    #[rule(Binary -> Binary Caret Binary, left = 4)]
    #[rule(Binary -> Binary Ampersand Binary, left = 5)]
    #[rule(Binary -> Binary Equality Binary, left = 6)]
    #[rule(Binary -> Binary Relation Binary, left = 7)]
    #[rule(Binary -> Binary Shift Binary, left = 8)]
    #[rule(Binary -> Binary Sign Binary, left = 9)]
    #[rule(Binary -> Binary Division Binary, left = 10)]
    #[rule(Assignment -> Unary CompoundAssignment Assignment)]
    fn binary<'i>(
        #[context] tree: &mut Builder<'i>,
        left: ExpressionId,
        operator: &'i str,
        right: ExpressionId,
    ) -> ExpressionId {
        tree.add(Expression::Binary(Operator::new(operator), left, right))
    }

    #[rule(Binary -> Binary "*" Binary, left = 10)]
    fn product(#[context] tree: &mut Builder, left: ExpressionId, right: ExpressionId) -> ExpressionId {
        binary(tree, left, "*", right)
    }

    #[rule(Conditional -> Binary "?" Expression? ":" Conditional)]
    fn conditional(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        then: Option<ExpressionId>,
        otherwise: ExpressionId,
    ) -> ExpressionId {
        tree.add(Expression::Conditional(condition, then, otherwise))
    }

    #[rule(Assignment -> Unary "=" Assignment)]
    fn assignment(#[context] tree: &mut Builder, target: ExpressionId, value: ExpressionId) -> ExpressionId {
        binary(tree, target, "=", value)
    }

    #[rule(Expression -> Expression "," Assignment)]
    fn comma(#[context] tree: &mut Builder, first: ExpressionId, second: ExpressionId) -> ExpressionId {
        binary(tree, first, ",", second)
    }
}
