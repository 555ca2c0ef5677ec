//! The first check. The store refuses edits that make no sense; this is what it cannot know.

use super::Staged;
use crate::error::{Malformed, MalformedKind};
use crate::notation::Form;
use crate::stack::Stack;
use alloc::{format, string::String};

/// The paper's transformations keep the terminals and the transformative productions.
pub(crate) fn check_strictness(staged: Staged) -> Result<(), Malformed> {
    match beyond_the_paper(staged) {
        Some(what) => Err(Malformed::new(MalformedKind::NotStrict, format!("in strict mode a delta cannot {what}"))),
        None => Ok(()),
    }
}

fn beyond_the_paper(staged: Staged) -> Option<String> {
    let store = staged.grammar.store();
    for (id, before) in staged.journal.terminals() {
        let after = &store.terminals[id];
        let verb = match (before.live, after.live) {
            (false, true) => "add the terminal",
            (true, false) => "remove the terminal",
            (true, true) if before.pattern != after.pattern => "change the terminal",
            (true, true) if before.precedence != after.precedence => "set the precedence of",
            (true, true) if before.standing != after.standing => "change the strength of",
            _ => continue,
        };
        return Some(format!("{verb} {}", before.term));
    }
    let id = staged.journal.added(store).find(|&id| store.productions[id].attributes.transformative)?;
    Some(format!("add the transformative production `{}`", store.describe(id)))
}

/// A value on the stack must go on meaning what it did, so its symbol cannot be removed and
/// declared as something else in one change.
pub(crate) fn check_values(staged: Staged, stack: &Stack) -> Result<(), Malformed> {
    let store = staged.grammar.store();
    for (id, before) in staged.journal.nonterminals() {
        let after = &store.nonterminals[id];
        let has_other_rules =
            matches!(after.term.form(), Some(Form::Instance(..))) && staged.journal.templates_before().is_some();
        let is_redefined = before.live && after.live && (before.slot != after.slot || has_other_rules);
        if is_redefined && stack.entries.iter().any(|entry| entry.symbol == id.into()) {
            let message = format!("{} cannot be declared anew while the parser holds a value of it", after.term);
            return Err(Malformed::new(MalformedKind::InUse, message));
        }
    }
    Ok(())
}
