//! Weighs a soft literal against the reading without it.
//!
//! The literal wins only if the other reading is seen to fail, and the literal gets further. The other reading has
//! neither this literal nor a younger soft one, and tries each older one both ways. So one of its branches is what
//! the parser did before the literal was added, and on an old program that branch never fails.

use super::Grammar;
use super::rehearsal::{Reception, Rehearsal, TrialStack};
use crate::ids::TerminalId;
use crate::lexer::{Accepts, Ahead, Peeked};
use crate::limits::LimitExceeded;
use crate::store::{Birth, Role, Standing};
use smallvec::{SmallVec, smallvec};

/// A reading that takes so many tokens counts as right.
const MOST_TOKENS: usize = 16;
/// So does one whose branches together take so many shifts and reductions.
const MOST_STEPS: usize = 1024;

/// Which soft literals may be read: those that are older than this, or all.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct SoftMask(Option<Birth>);

impl SoftMask {
    pub fn admits(self, grammar: &Grammar, terminal: TerminalId) -> bool {
        self.0.zip(soft_since(grammar, terminal)).is_none_or(|(masked_from, since)| since < masked_from)
    }
}

fn soft_since(grammar: &Grammar, terminal: TerminalId) -> Option<Birth> {
    if let Standing::Soft(since) = grammar.store().terminals[terminal].standing { Some(since) } else { None }
}

/// Gives the token at a place, for a parser that accepts these terminals.
pub(crate) type Peeker<'p> = &'p mut dyn FnMut(Ahead, Accepts) -> Option<Peeked>;

/// A reading, as far as it has been followed.
struct Branch<'s> {
    trial: TrialStack<'s>,
    at: Ahead,
    /// For the next token alone.
    mask: SoftMask,
    tokens: usize,
}

impl Rehearsal<'_> {
    /// The soft literals that the token at `at` may be: all but those that lose there.
    pub fn weigh_soft(&mut self, from: &TrialStack, at: Ahead, peek: Peeker) -> Result<SoftMask, LimitExceeded> {
        let mut mask = SoftMask::default();
        while let Some(literal) = self.token(from, at, mask, peek)
            && let Some(since) = soft_since(self.grammar, literal.look.terminal)
        {
            let without = SoftMask(Some(since));
            let begin = |mask| Branch { trial: from.clone(), at, mask, tokens: 0 };
            if let Some(other) = self.failure(begin(without), without, None, peek)?
                && self.failure(begin(mask), SoftMask::default(), Some(other), peek)?.is_none()
            {
                break;
            }
            mask = without;
        }
        Ok(mask)
    }

    pub fn token(&self, trial: &TrialStack, at: Ahead, mask: SoftMask, peek: Peeker) -> Option<Peeked> {
        peek(at, &|terminal| mask.admits(self.grammar, terminal) && self.allows(trial, terminal))
    }

    /// The last place at which a branch of a reading fails, if all are seen to fail, and none after `rival`.
    /// The reading that has a rival begins with the soft literal. `mask` is for all tokens but the first.
    fn failure(
        &mut self,
        first: Branch,
        mask: SoftMask,
        rival: Option<Ahead>,
        peek: Peeker,
    ) -> Result<Option<Ahead>, LimitExceeded> {
        let mut last_failure = first.at;
        let mut branches: SmallVec<[Branch; 2]> = smallvec![first];
        let mut steps = 0;
        while let Some(Branch { mut trial, at, mask: next_mask, tokens }) = branches.pop() {
            steps += 1;
            if tokens == MOST_TOKENS || steps > MOST_STEPS || rival.is_some_and(|rival| at > rival) {
                return Ok(None);
            }
            let Some(Peeked { look, next }) = self.token(&trial, at, next_mask, peek) else { return Ok(None) };
            let is_the_literal = tokens == 0 && rival.is_some();
            if let since @ Some(_) = soft_since(self.grammar, look.terminal).filter(|_| !is_the_literal) {
                branches.push(Branch { trial: trial.clone(), at, mask: SoftMask(since), tokens });
            }
            let store = self.grammar.store();
            let goes_past = &mut |id, may_change: bool| {
                // A new level must not change how far a reading gets.
                steps += usize::from(store.productions[id].role != Role::Step);
                !may_change && steps <= MOST_STEPS
            };
            match (self.take(&mut trial, look.terminal, goes_past)?, next) {
                (Reception::Shifts, Some(at)) => branches.push(Branch { trial, at, mask, tokens: tokens + 1 }),
                (Reception::Refuses, _) => match self.only_way_on(trial)? {
                    Some(_) => return Ok(None),
                    None => last_failure = last_failure.max(at),
                },
                _ => return Ok(None),
            }
        }
        Ok(Some(last_failure))
    }
}
