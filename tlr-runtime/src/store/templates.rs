//! Rules with parameters.

use super::apply::{Result, exists, malformed, missing};
use super::{Birth, Editor, Step, Store};
use crate::error::MalformedKind::{InUse, Parameters};
use crate::notation::{Form, Kind, Production, Term};
use crate::util::Name;
use alloc::{format, sync::Arc, vec::Vec};

/// One alternative of a rule with parameters.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    pub production: Production,
    pub born: Birth,
}

impl Store {
    /// In the order that they were written.
    pub(super) fn templates(&self) -> impl Iterator<Item = &Production> + Clone {
        self.templates.iter().map(|template| &template.production)
    }

    pub(super) fn is_template(&self, name: &Name) -> bool {
        self.templates().any(|template| template.head == *name)
    }

    fn instance_of(&self, name: &Name) -> Option<&Term> {
        let mut live = self.nonterminals.iter().filter(|known| known.live).map(|known| &known.term);
        live.find(|term| matches!(term.form(), Some(Form::Instance(other, _)) if other == name))
    }
}

impl Editor<'_> {
    fn change_templates(&mut self, template: &Production) -> Result<&mut Vec<Template>> {
        self.budget.spend(self.store.nonterminals.len() + self.store.templates.len() * 16)?;
        if self.store.instance_of(&template.head).is_some() {
            self.collect_initial_helpers();
        }
        if let Some(instance) = self.store.instance_of(&template.head) {
            return Err(malformed(InUse, format!("`{template}` cannot be changed while {instance} is in use")));
        }
        if self.store.templates_changed_in != self.store.generation {
            self.store.templates_changed_in = self.store.generation;
            self.journal.steps.push(Step::Templates(self.store.templates.clone()));
        }
        Ok(Arc::make_mut(&mut self.store.templates))
    }

    pub(super) fn add_template(&mut self, template: &Production, born: Birth) -> Result {
        if self.store.has(template) {
            return Err(exists(template));
        }
        let name = Term::named(&template.head);
        let differs =
            |other: &Production| other.head == template.head && other.parameters.len() != template.parameters.len();
        if self.store.symbol(&name).is_some() || self.store.templates().any(differs) {
            return Err(malformed(Parameters, format!("{name} has a different number of parameters elsewhere")));
        }
        if self.is_typed() && (template.attached.is_some() || template.attributes.transformative) {
            let message = format!(
                "`{template}` cannot have an action or a machine: its values go to the production that uses it"
            );
            return Err(malformed(Parameters, message));
        }
        let templates = self.change_templates(template)?;
        let place = templates.partition_point(|other| other.born <= born);
        templates.insert(place, Template { production: template.clone(), born });
        Ok(())
    }

    pub(super) fn remove_template(&mut self, template: &Production) -> Result {
        let place = self.store.templates().position(|other| other.identity() == template.identity());
        let place = place.ok_or_else(|| missing(template))?;
        self.change_templates(template)?.remove(place);
        Ok(())
    }

    /// A misspelling is an error even in a rule that is never applied.
    pub(super) fn check_template(&self, template: &Production) -> Result {
        for term in template.terms() {
            match &term.0 {
                Kind::Name(name) if !template.parameters.contains(name) && self.store.symbol(term).is_none() => {
                    return Err(self.store.unknown(term));
                }
                Kind::Oversized(limit) => return Err(self.budget.limits.exceeded(*limit).into()),
                _ => self.check_instance(term)?,
            }
        }
        Ok(())
    }

    pub(super) fn check_instance(&self, term: &Term) -> Result {
        let Some(Form::Instance(name, arguments)) = term.form() else { return Ok(()) };
        let plain = Term::named(name);
        let wanted = match self.store.templates().find(|template| template.head == *name) {
            Some(template) => template.parameters.len(),
            None if self.store.symbol(&plain).is_some() => 0,
            None => return Err(self.store.unknown(&plain)),
        };
        if wanted == arguments.len() {
            return Ok(());
        }
        let message = format!("{term} has {} argument(s), and {plain} takes {wanted}", arguments.len());
        Err(malformed(Parameters, message).about(name))
    }
}
