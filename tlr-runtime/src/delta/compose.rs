//! One delta that does what several do in turn, and named modules.

use crate::language::Language;
use crate::notation::{Boundary, Edit, Term};
use crate::parser::{Delta, Threading};
use crate::span::Origin;

impl<'a, L: Language<'a>, M: Threading> Delta<'a, L, M> {
    /// Makes this delta do what it did and then what `next` does, in one checked step. This is how
    /// a machine switches on a library's syntax.
    ///
    /// The grammar is then just what applying the two in turn would leave, and only that grammar
    /// is checked. The result lasts until the first end that either names.
    ///
    /// ```
    /// use tlr_runtime::{Delta, Grammar};
    ///
    /// let grammar: Grammar = r#"start S; S -> "a";"#.parse()?;
    /// let mut delta: Delta<_> = r#"delta { add S -> "b"; add S -> "c"; }"#.parse()?;
    /// delta.then(&r#"delta { remove S -> "b"; }"#.parse()?);
    ///
    /// let mut parser = grammar.parser();
    /// parser.apply(&delta)?;
    /// assert!(parser.parse("c").is_ok() && parser.parse("b").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn then(&mut self, next: &Self) -> &mut Self {
        if !self.edits.list.is_empty() && !next.edits.list.is_empty() {
            self.edits.list.push(Edit::Boundary(Boundary::Then));
        }
        self.append(next);
        self
    }

    /// Like [`then`](Self::then), but applies `module` as the module called `name`.
    ///
    /// - A nonterminal that it declares is its own, unless it [exports](Self::export) it. Its full
    ///   name, which trees and messages show, is `name::Nonterminal`.
    /// - It is refused, with both modules named, if it would define again or take away what
    ///   another module has set, or move an operator that is in use to another level.
    /// - It can be [unloaded](Self::unload) at any time.
    ///
    /// Loading under a name that is loaded adds to that module.
    ///
    /// ```
    /// use tlr_runtime::{Delta, Grammar};
    ///
    /// let grammar: Grammar = r#"start E; E -> "n";"#.parse()?;
    /// let mut parser = grammar.parser();
    /// parser.apply(Delta::new().load("sums", &r#"delta { left 1 "+"; add E -> E "+" E; }"#.parse()?))?;
    ///
    /// let rival = r#"delta { right 2 "+"; add E -> E "+" "+" E; }"#.parse()?;
    /// let refusal = parser.apply(Delta::new().load("lists", &rival)).unwrap_err();
    /// assert!(refusal.to_string().contains(r#"the module "lists" clashes with the module "sums""#));
    ///
    /// parser.apply(Delta::new().unload("sums").load("lists", &rival))?;
    /// assert!(parser.parse("n++n").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(&mut self, name: &str, module: &Self) -> &mut Self {
        self.edits.list.push(Edit::Boundary(Boundary::Module(name.into())));
        self.append(module);
        self.edits.list.push(Edit::Boundary(Boundary::EndOfModule));
        self
    }

    /// Then takes out the module called `name`, which must be loaded. The grammar is as if it never
    /// had been, and all other changes stand.
    pub fn unload(&mut self, name: &str) -> &mut Self {
        self.edits.list.push(Edit::Boundary(Boundary::Unload(name.into(), Origin::Unknown)));
        self
    }

    /// Where this delta is [loaded](Self::load) as a module, lets all others see a nonterminal that
    /// it declares.
    pub fn export(&mut self, nonterminal: impl Into<Term>) -> &mut Self {
        self.edits.list.push(Edit::Export(nonterminal.into().into_head_name(), Origin::Unknown));
        self
    }

    /// Fits the edits so far to whatever grammar they are applied to, which may have some of them already. Adding a
    /// production that is there replaces it, replacing one that is not adds it, and removing what is not there does nothing.
    /// Nor does removing a literal that is in use, unless productions are removed with it.
    ///
    /// ```
    /// use tlr_runtime::{Delta, Grammar};
    ///
    /// let grammar: Grammar = r#"start E; E -> "n";"#.parse()?;
    /// let mut delta = Delta::new();
    /// delta.add_plain("E", "n");
    /// assert!(grammar.parser().apply(&delta).is_err());
    /// assert!(grammar.parser().apply(delta.reconcile()).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reconcile(&mut self) -> &mut Self {
        self.edits.reconcile();
        self
    }

    fn append(&mut self, next: &Self) {
        for mut edit in next.edits.list.iter().cloned() {
            if let Some(attached) = edit.added_mut().and_then(|production| production.attached.as_mut()) {
                attached.index += self.closures.len() as u32;
            }
            self.edits.list.push(edit);
        }
        self.closures.extend_from_slice(&next.closures);
        for end in &next.edits.until {
            self.edits.end_at(end.clone());
        }
    }
}
