//! Statements (6.8). `Control` and `Substatement` exist because each is a scope (6.8.4p3, 6.8.5p5).

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::{DeclarationId, ExpressionId, Label, Specifier, Statement, StatementId};
    use crate::c11::syntax::Builder;
    use crate::c11::syntax::expressions::rules::{call, variable};

    #[rule(Compound -> OpenBrace BlockItem* LastLabels? CloseBrace)]
    fn compound(#[context] tree: &mut Builder, mut items: Vec<StatementId>, last: Option<StatementId>) -> StatementId {
        items.extend(last);
        tree.add(Statement::Compound(items.into()))
    }

    #[rule(BlockItem -> Statement | AttributeStatement)]
    #[rule(Statement -> Compound | Control | ExpressionStatement)]
    #[rule(Labelled -> Statement | AttributeStatement)]
    #[rule(Substatement -> Labelled)]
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

    #[rule(AttributeStatement -> Attributes ";")]
    fn attribute_statement<'i>(#[context] tree: &mut Builder<'i>, attributes: Specifier<'i>) -> StatementId {
        tree.add(Statement::Attributes(attributes.into()))
    }

    #[rule(AttributeStatement -> StandardAttributes Statement)]
    fn attributed_statement<'i>(
        #[context] tree: &mut Builder<'i>,
        attributes: Specifier<'i>,
        statement: StatementId,
    ) -> StatementId {
        tree.add(Statement::Attributed(attributes.into(), statement))
    }

    // As in C23, a label in a block may also stand before a declaration or the closing brace.
    #[rule(Labelled -> Label Labelled)]
    #[rule(BlockItem -> Label BlockItem)]
    #[rule(LastLabels -> Label LastLabels)]
    fn labelled<'i>(#[context] tree: &mut Builder<'i>, label: Label<'i>, statement: StatementId) -> StatementId {
        tree.add(match label {
            Label::Name(name) => Statement::Label(name, statement),
            Label::Case(first, last) => Statement::Case(first, last, statement),
            Label::Default => Statement::Default(statement),
        })
    }

    #[rule(LastLabels -> Label)]
    fn last_label<'i>(#[context] tree: &mut Builder<'i>, label: Label<'i>) -> StatementId {
        let nothing = expression_statement(tree, None);
        labelled(tree, label, nothing)
    }

    #[rule(Label -> Name ":")]
    fn named_label(name: &str) -> Label<'_> {
        Label::Name(name)
    }

    #[rule(Label -> StandardAttributes Identifier ":")]
    fn attributed_name<'i>(_: Specifier<'i>, name: &'i str) -> Label<'i> {
        Label::Name(name)
    }

    #[rule(Label -> Case)]
    fn case_label(label: Label<'_>) -> Label<'_> {
        label
    }

    #[rule(Label -> StandardAttributes Case)]
    fn attributed_case<'i>(_: Specifier<'i>, label: Label<'i>) -> Label<'i> {
        label
    }

    #[rule(Case -> "case" Conditional ("..." Conditional)? ":")]
    fn case<'i>(first: ExpressionId, last: Option<ExpressionId>) -> Label<'i> {
        Label::Case(first, last)
    }

    #[rule(Case -> "default" ":")]
    fn default<'i>() -> Label<'i> {
        Label::Default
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
