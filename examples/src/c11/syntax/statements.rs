//! Statements (6.8). `Control` and `Substatement` exist because each is a scope (6.8.4p3, 6.8.5p5).

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::{DeclarationId, ExpressionId, Specifier, Statement, StatementId};
    use crate::c11::syntax::Builder;
    use crate::c11::syntax::expressions::rules::{call, variable};

    #[rule(Compound -> OpenBrace BlockItem* CloseBrace)]
    fn compound(#[context] tree: &mut Builder, items: Vec<StatementId>) -> StatementId {
        tree.add(Statement::Compound(items.into()))
    }

    #[rule(BlockItem -> Statement)]
    #[rule(Statement -> Compound | Control | ExpressionStatement)]
    #[rule(Substatement -> Statement)]
    #[rule(ForFirst -> ExpressionStatement)]
    fn same_statement(statement: StatementId) -> StatementId {
        statement
    }

    #[rule(BlockItem -> BlockDeclaration)]
    #[rule(ForFirst -> BlockDeclaration)]
    fn declaration_statement(#[context] tree: &mut Builder, declaration: DeclarationId) -> StatementId {
        tree.add(Statement::Declaration(declaration))
    }

    #[rule(BlockItem -> "__label__" Name ++ "," ";")]
    fn local_labels<'i>(#[context] tree: &mut Builder<'i>, names: Vec<&'i str>) -> StatementId {
        tree.add(Statement::LocalLabels(names.into()))
    }

    #[rule(ExpressionStatement -> Expression? ";")]
    fn expression_statement(#[context] tree: &mut Builder, value: Option<ExpressionId>) -> StatementId {
        tree.add(Statement::Expression(value))
    }

    #[rule(Statement -> Attributes ";")]
    fn attribute_statement<'i>(#[context] tree: &mut Builder<'i>, attributes: Specifier<'i>) -> StatementId {
        tree.add(Statement::Attributes(attributes.into()))
    }

    #[rule(Statement -> Name ":" Statement)]
    fn label<'i>(#[context] tree: &mut Builder<'i>, name: &'i str, statement: StatementId) -> StatementId {
        tree.add(Statement::Label(name, statement))
    }

    #[rule(Statement -> "case" Conditional ("..." Conditional)? ":" Statement)]
    fn case(
        #[context] tree: &mut Builder,
        first: ExpressionId,
        last: Option<ExpressionId>,
        statement: StatementId,
    ) -> StatementId {
        tree.add(Statement::Case(first, last, statement))
    }

    #[rule(Statement -> "default" ":" Statement)]
    fn default(#[context] tree: &mut Builder, statement: StatementId) -> StatementId {
        tree.add(Statement::Default(statement))
    }

    #[rule(Control -> "if" "(" Expression ")" Substatement %shift)]
    fn if_then(#[context] tree: &mut Builder, condition: ExpressionId, then: StatementId) -> StatementId {
        tree.add(Statement::If(condition, then, None))
    }

    #[rule(Control -> "if" "(" Expression ")" Substatement "else" Substatement)]
    fn if_else(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        then: StatementId,
        otherwise: StatementId,
    ) -> StatementId {
        tree.add(Statement::If(condition, then, Some(otherwise)))
    }

    #[rule(Control -> "switch" "(" Expression ")" Substatement)]
    fn switch(#[context] tree: &mut Builder, value: ExpressionId, body: StatementId) -> StatementId {
        tree.add(Statement::Switch(value, body))
    }

    #[rule(Control -> "while" "(" Expression ")" Substatement)]
    fn while_loop(#[context] tree: &mut Builder, condition: ExpressionId, body: StatementId) -> StatementId {
        tree.add(Statement::While(condition, body))
    }

    #[rule(Control -> "do" Substatement "while" "(" Expression ")" ";")]
    fn do_loop(#[context] tree: &mut Builder, body: StatementId, condition: ExpressionId) -> StatementId {
        tree.add(Statement::Do(body, condition))
    }

    #[rule(Control -> "for" "(" ForFirst Expression? ";" Expression? ")" Substatement)]
    fn for_loop(
        #[context] tree: &mut Builder,
        first: StatementId,
        condition: Option<ExpressionId>,
        step: Option<ExpressionId>,
        body: StatementId,
    ) -> StatementId {
        tree.add(Statement::For { first, condition, step, body })
    }

    #[rule(Statement -> "goto" Name ";")]
    fn goto<'i>(#[context] tree: &mut Builder<'i>, label: &'i str) -> StatementId {
        tree.add(Statement::Goto(label))
    }

    #[rule(Statement -> "goto" "*" Expression ";")]
    fn computed_goto(#[context] tree: &mut Builder, target: ExpressionId) -> StatementId {
        tree.add(Statement::ComputedGoto(target))
    }

    #[rule(Statement -> "continue" ";")]
    fn continue_loop(#[context] tree: &mut Builder) -> StatementId {
        tree.add(Statement::Continue)
    }

    #[rule(Statement -> "break" ";")]
    fn break_out(#[context] tree: &mut Builder) -> StatementId {
        tree.add(Statement::Break)
    }

    #[rule(Statement -> "return" Expression? ";")]
    fn return_value(#[context] tree: &mut Builder, value: Option<ExpressionId>) -> StatementId {
        tree.add(Statement::Return(value))
    }

    #[rule(Statement -> Asm AsmQualifier* "(" Strings (":" AsmOperand ** ",")* ")" ";")]
    fn assembly(
        #[context] tree: &mut Builder,
        _: usize,
        template: ExpressionId,
        sections: Vec<Vec<ExpressionId>>,
    ) -> StatementId {
        tree.add(Statement::Assembly([vec![template]].into_iter().chain(sections).collect()))
    }

    #[rule(AsmQualifier -> (Qualifier | FunctionSpecifier))]
    fn asm_qualifier(_: &str) {}

    #[rule(AsmQualifier -> "goto")]
    fn asm_goto() {}

    #[rule(AsmOperand -> Strings "(" Expression ")")]
    fn asm_operand(#[context] tree: &mut Builder, constraint: ExpressionId, value: ExpressionId) -> ExpressionId {
        call(tree, constraint, vec![value])
    }

    #[rule(AsmOperand -> OpenBracket Name CloseBracket Strings "(" Expression ")")]
    fn named_asm_operand<'i>(
        #[context] tree: &mut Builder<'i>,
        name: &'i str,
        constraint: ExpressionId,
        value: ExpressionId,
    ) -> ExpressionId {
        let name = variable(tree, name);
        call(tree, constraint, vec![value, name])
    }
}
