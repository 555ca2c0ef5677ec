//! Reads a LALRPOP file.

use super::cursor::Cursor;
use super::syntax::{
    Action, Alternative, Attribute, Binding, Condition, Conversion, Definition, File, Item, Match, Repeat, Side,
    Spelling, Symbol,
};
use crate::translation::Remark;
use tlr_runtime::{Limit, Limits};

struct Reader<'t, 'n> {
    cursor: Cursor<'t>,
    file: File,
    notes: &'n mut Vec<Remark>,
    /// How much deeper symbols and attributes may nest.
    room: usize,
}

type Read<T> = Result<T, Remark>;

pub fn read(text: &str, limits: &Limits, notes: &mut Vec<Remark>) -> Read<File> {
    let mut reader =
        Reader { cursor: Cursor::new(text), file: File::default(), notes, room: limits.get(Limit::Nesting) };
    reader.preamble()?;
    while !reader.cursor.rest().is_empty() {
        if reader.cursor.is_at("use") {
            reader.import()?;
        } else if reader.cursor.eat("extern") {
            reader.external()?;
        } else if reader.cursor.eat("match") {
            reader.tiers()?;
        } else {
            let definition = reader.definition()?;
            reader.file.definitions.push(definition);
        }
    }
    Ok(File { comments: reader.cursor.comments, ..reader.file })
}

impl Reader<'_, '_> {
    /// Items with commas between them, and then `closing`.
    fn list<T>(&mut self, closing: &str, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.cursor.eat(closing) {
            items.push(item(self)?);
            if !self.cursor.eat(",") && !self.cursor.is_at(closing) {
                return Err(self.cursor.expected(&format!("`,` or `{closing}`")));
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, levels: usize, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let at = self.cursor.offset();
        let too_deep = || Remark::new((at..at).into(), "this passes the `nesting` limit");
        self.room = self.room.checked_sub(levels).ok_or_else(too_deep)?;
        let result = read(self);
        self.room += levels;
        result
    }

    fn preamble(&mut self) -> Read<()> {
        while self.cursor.is_at("#!") {
            let start = self.cursor.offset();
            self.cursor.expect("#!")?;
            self.cursor.expect("[")?;
            self.cursor.code()?;
            self.cursor.expect("]")?;
            self.file.module_attributes.push(self.cursor.span_from(start));
        }
        while self.cursor.is_at("use") {
            self.import()?;
        }
        // These choose among LALRPOP's algorithms, and the language is the same.
        self.attributes(&["LALR", "table_driven", "recursive_ascent", "test_all"])?;
        let start = self.cursor.offset();
        self.cursor.expect("grammar")?;
        if self.cursor.eat("<") {
            self.file.generics = self.list(">", |it| it.cursor.lifetime().map_or_else(|| it.cursor.name(), Ok))?;
        }
        if self.cursor.eat("(") {
            self.file.parameters = self.list(")", |it| {
                let name = it.cursor.name()?;
                it.cursor.expect(":")?;
                Ok((name, it.cursor.rust_until(&[","])?))
            })?;
        }
        if self.cursor.eat("where") {
            self.file.bounds = self.list(";", |it| {
                let (start, bounded) = (it.cursor.offset(), it.cursor.rust_until(&[":"])?);
                it.cursor.expect(":")?;
                Ok((bounded, it.cursor.rust_until(&[",", ";"])?, it.cursor.span_from(start)))
            })?;
        } else {
            self.cursor.expect(";")?;
        }
        self.file.header = self.cursor.span_from(start);
        Ok(())
    }

    fn import(&mut self) -> Read<()> {
        self.file.imports.push(self.cursor.code()?);
        self.cursor.expect(";")
    }

    /// The `known` attributes that come next, and the predicates of `cfg` if that is one of them.
    fn attributes(&mut self, known: &[&str]) -> Read<(Vec<Attribute>, Vec<Attribute>)> {
        let (mut attributes, mut cfg) = (Vec::new(), Vec::new());
        while self.cursor.eat("#") {
            self.cursor.expect("[")?;
            let attribute = self.attribute()?;
            self.cursor.expect("]")?;
            if !known.contains(&attribute.name.as_str()) {
                self.notes.push(Remark::new(attribute.span, format!("`#[{}]` is not carried over", attribute.name)));
            } else if attribute.name == "cfg" {
                cfg.extend(attribute.arguments.into_iter().flatten());
            } else {
                attributes.push(attribute);
            }
        }
        Ok((attributes, cfg))
    }

    fn attribute(&mut self) -> Read<Attribute> {
        let (start, name) = (self.cursor.offset(), self.cursor.name()?);
        let value = self.cursor.eat("=").then(|| self.cursor.string()).transpose()?;
        let arguments = self.cursor.eat("(").then(|| self.nested(1, |it| it.list(")", Self::attribute))).transpose()?;
        Ok(Attribute { name, value, arguments, span: self.cursor.span_from(start) })
    }

    fn terminal(&mut self) -> Read<Spelling> {
        self.cursor.quoted()?.map_or_else(|| self.cursor.name().map(Spelling::Name), Ok)
    }

    fn external(&mut self) -> Read<()> {
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            let start = self.cursor.offset();
            if self.cursor.eat("enum") {
                self.file.token = Some(self.cursor.rust_until(&["{"])?);
                self.file.external_types.push(self.cursor.span_from(start));
                self.cursor.expect("{")?;
                self.file.conversions = self.list("}", Self::conversion)?;
                continue;
            }
            if !self.cursor.eat("type") {
                return Err(self.cursor.expected("`type`, `enum` or `}`"));
            }
            let is_location = self.cursor.eat("Location");
            if !is_location && !self.cursor.eat("Error") {
                return Err(self.cursor.expected("`Location` or `Error`"));
            }
            self.cursor.expect("=")?;
            let associated = if is_location { &mut self.file.location } else { &mut self.file.error };
            *associated = Some(self.cursor.rust_until(&[";"])?);
            self.cursor.expect(";")?;
            self.file.external_types.push(self.cursor.span_from(start));
        }
        Ok(())
    }

    fn conversion(&mut self) -> Read<Conversion> {
        let (_, cfg) = self.attributes(&["cfg"])?;
        let (start, terminal) = (self.cursor.offset(), self.terminal()?);
        self.cursor.expect("=>")?;
        let pattern = self.cursor.rust_until(&[","])?;
        Ok(Conversion { terminal, pattern, cfg, span: self.cursor.span_from(start) })
    }

    fn tiers(&mut self) -> Read<()> {
        loop {
            self.cursor.expect("{")?;
            let tier = self.list("}", Self::match_entry)?;
            self.file.tiers.push(tier);
            if !self.cursor.eat("else") {
                return Ok(());
            }
        }
    }

    fn match_entry(&mut self) -> Read<Match> {
        let start = self.cursor.offset();
        if self.cursor.eat("_") {
            return Ok(Match::Others(self.cursor.span_from(start)));
        }
        let matches = self.cursor.quoted()?.ok_or_else(|| self.cursor.expected("a literal, a regex or `_`"))?;
        let terminal = if !self.cursor.eat("=>") {
            Some(matches.clone())
        } else if self.cursor.eat("{") {
            self.cursor.expect("}")?;
            None
        } else {
            Some(self.terminal()?)
        };
        Ok(Match::Entry { matches, terminal, span: self.cursor.span_from(start) })
    }

    fn visibility(&mut self) -> Read<Option<String>> {
        if !self.cursor.eat("pub") {
            return Ok(None);
        }
        if !self.cursor.eat("(") {
            return Ok(Some("pub".into()));
        }
        let scope = self.cursor.rust_until(&[")"])?;
        self.cursor.expect(")")?;
        Ok(Some(format!("pub({scope})")))
    }

    fn definition(&mut self) -> Read<Definition> {
        let (attributes, cfg) = self.attributes(&["inline", "cfg"])?;
        let visibility = self.visibility()?;
        let (start, name) = (self.cursor.offset(), self.cursor.name()?);
        let span = self.cursor.span_from(start);
        let parameters = if self.cursor.eat("<") { self.list(">", |it| it.cursor.name())? } else { Vec::new() };
        let declared = self.cursor.eat(":").then(|| self.cursor.rust_until(&["="])).transpose()?;
        self.cursor.expect("=")?;
        let mut closing = None;
        let alternatives = if self.cursor.eat("{") {
            let alternatives = self.list("}", Self::alternative)?;
            closing = self.cursor.mark_below(alternatives.last().map_or(span, |last| last.span));
            self.cursor.eat(";");
            alternatives
        } else {
            let only = self.alternative()?;
            self.cursor.expect(";")?;
            vec![only]
        };
        let is_inline = !attributes.is_empty();
        Ok(Definition { name, parameters, visibility, declared, is_inline, cfg, alternatives, span, closing })
    }

    fn alternative(&mut self) -> Read<Alternative> {
        let (attributes, cfg) = self.attributes(&["precedence", "assoc", "cfg"])?;
        let start = self.cursor.offset();
        let items = self.items()?;
        let condition = self.cursor.eat("if").then(|| self.condition()).transpose()?;
        let action = self.action()?;
        if items.is_empty() && action.is_none() {
            return Err(self.cursor.expected("a symbol or `=>`"));
        }
        Ok(Alternative { items, condition, action, attributes, cfg, span: self.cursor.span_from(start) })
    }

    fn condition(&mut self) -> Read<Condition> {
        let parameter = self.cursor.name()?;
        let sign = ["==", "!=", "~~", "!~"].into_iter().find(|sign| self.cursor.eat(sign));
        let sign = sign.ok_or_else(|| self.cursor.expected("`==`, `!=`, `~~` or `!~`"))?;
        let text = self.cursor.string()?;
        Ok(Condition { parameter, is_regex: sign.ends_with('~'), is_negated: sign.starts_with('!'), text })
    }

    fn action(&mut self) -> Read<Option<Action>> {
        Ok(match ["=>@L", "=>@R", "=>?", "=>"].into_iter().find(|arrow| self.cursor.eat(arrow)) {
            None => None,
            Some("=>@L") => Some(Action::Mark(Side::Left)),
            Some("=>@R") => Some(Action::Mark(Side::Right)),
            Some(arrow) => Some(Action::Code { code: self.cursor.code_or_nothing()?, is_fallible: arrow == "=>?" }),
        })
    }

    fn items(&mut self) -> Read<Vec<Item<Symbol>>> {
        let mut items = Vec::new();
        while ![",", ";", "}", ")", "=>", "if"].iter().any(|end| self.cursor.is_at(end)) {
            items.push(self.item()?);
        }
        Ok(items)
    }

    fn item(&mut self) -> Read<Item<Symbol>> {
        if !self.cursor.eat("<") {
            return Ok(Item { binding: Binding::None, symbol: self.symbol()? });
        }
        let mut binding = Binding::Chosen;
        if self.cursor.is_at_binding() {
            binding = Binding::Named(self.cursor.rust_until(&[":"])?);
            self.cursor.expect(":")?;
        }
        let symbol = self.symbol()?;
        self.cursor.expect(">")?;
        Ok(Item { binding, symbol })
    }

    fn symbol(&mut self) -> Read<Symbol> {
        let (mut symbol, mut repeats) = (self.nested(1, Self::plain_symbol)?, 0);
        let signs = [("?", Repeat::Optional), ("*", Repeat::Any), ("+", Repeat::Some)];
        while let Some((_, repeat)) = signs.into_iter().find(|(sign, _)| self.cursor.eat(sign)) {
            repeats += 1;
            symbol = self.nested(repeats, |_| Ok(Symbol::Repeat(Box::new(symbol), repeat)))?;
        }
        Ok(symbol)
    }

    fn plain_symbol(&mut self) -> Read<Symbol> {
        match ["@L", "@R", "!", "("].into_iter().find(|mark| self.cursor.eat(mark)) {
            Some("@L") => return Ok(Symbol::Mark(Side::Left)),
            Some("@R") => return Ok(Symbol::Mark(Side::Right)),
            Some("!") => return Ok(Symbol::Error),
            Some(_) => return self.items().and_then(|items| self.cursor.expect(")").map(|()| Symbol::Group(items))),
            None => {}
        }
        if let Some(spelling) = self.cursor.quoted()? {
            return Ok(Symbol::Quoted(spelling));
        }
        let start = self.cursor.offset();
        let name = self.cursor.name().map_err(|_| self.cursor.expected("a symbol"))?;
        let span = self.cursor.span_from(start);
        let has_arguments = self.cursor.is_at_arguments() && self.cursor.eat("<");
        let arguments = if has_arguments { self.list(">", |it| Ok(it.item()?.symbol))? } else { Vec::new() };
        Ok(Symbol::Name(name, arguments, span))
    }
}
