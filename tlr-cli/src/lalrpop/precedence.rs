//! `#[precedence]` and `#[assoc]`. In LALRPOP they stand for a nonterminal at each level, so that is what they become.

use super::syntax::{Alternative, Binding, Definition, Item, Symbol};
use crate::names::Names;
use crate::translation::Remark;
use std::collections::BTreeMap;

/// Which mentions of its own nonterminal stay at an alternative's level. The others go to the level that binds tighter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Staying {
    First,
    Last,
    None,
    All,
}

fn argument<'a>(alternative: &'a Alternative, attribute: &str) -> Option<&'a str> {
    let found = alternative.attributes.iter().find(|it| it.name == attribute)?;
    Some(found.arguments.iter().flatten().find_map(|argument| argument.value.as_deref()).unwrap_or_default())
}

fn levels(alternatives: Vec<Alternative>) -> Result<BTreeMap<u32, Vec<(Staying, Alternative)>>, Remark> {
    let (mut levels, mut level, mut staying) = (BTreeMap::<_, Vec<_>>::new(), None, Staying::All);
    for alternative in alternatives {
        let fault = |message| Remark::new(alternative.span, message);
        if let Some(number) = argument(&alternative, "precedence") {
            level = Some(number.parse().map_err(|_| fault("write the level as in `#[precedence(level=\"1\")]`"))?);
            staying = Staying::All;
        }
        staying = match argument(&alternative, "assoc") {
            None => staying,
            Some("left") => Staying::First,
            Some("right") => Staying::Last,
            Some("none") => Staying::None,
            Some("all") => Staying::All,
            Some(_) => return Err(fault("the sides are left, right, none and all")),
        };
        let level = level.ok_or_else(|| fault("the first alternative needs a `#[precedence]` too"))?;
        levels.entry(level).or_default().push((staying, alternative));
    }
    Ok(levels)
}

fn mentions<'s>(symbol: &'s mut Symbol, of: &str, found: &mut Vec<&'s mut String>) {
    match symbol {
        Symbol::Name(name, arguments, _) => {
            if name == of {
                found.push(name);
            }
            arguments.iter_mut().for_each(|argument| mentions(argument, of, found));
        }
        Symbol::Group(items) => items.iter_mut().for_each(|item| mentions(&mut item.symbol, of, found)),
        Symbol::Repeat(item, _) => mentions(item, of, found),
        Symbol::Quoted(_) | Symbol::Mark(_) | Symbol::Error => {}
    }
}

/// The loosest level keeps the name.
pub fn split(mut whole: Definition, names: &mut Names) -> Result<Vec<Definition>, Remark> {
    if whole.alternatives.iter().all(|alternative| alternative.attributes.is_empty()) {
        return Ok(vec![whole]);
    }
    let levels = levels(std::mem::take(&mut whole.alternatives))?;
    let loosest = levels.keys().last().copied();
    let mut split: Vec<Definition> = Vec::new();
    for (level, members) in levels {
        let is_loosest = Some(level) == loosest;
        let name = if is_loosest { whole.name.clone() } else { names.fresh(&format!("{}{level}", whole.name)) };
        let tighter = split.last().map(|tighter| &tighter.name);
        let mut alternatives = Vec::new();
        let first = members[0].1.span.start;
        for (staying, mut alternative) in members {
            let no_tighter = Remark::new(alternative.span, "the tightest level cannot have a side");
            let other = if staying == Staying::All { &name } else { tighter.ok_or(no_tighter)? };
            let mut found = Vec::new();
            alternative.items.iter_mut().for_each(|item| mentions(&mut item.symbol, &whole.name, &mut found));
            let count = found.len();
            for (place, mention) in found.into_iter().enumerate() {
                let stays =
                    (staying == Staying::First && place == 0) || (staying == Staying::Last && place + 1 == count);
                mention.clone_from(if stays { &name } else { other });
            }
            alternatives.push(alternative);
        }
        if let Some(tighter) = tighter {
            let mention = |name: &String, arguments| Symbol::Name(name.clone(), arguments, whole.span);
            let arguments = whole.parameters.iter().map(|parameter| mention(parameter, Vec::new())).collect();
            let items = vec![Item { binding: Binding::None, symbol: mention(tighter, arguments) }];
            let (attributes, cfg, span) = (Vec::new(), Vec::new(), (first..first).into());
            alternatives.insert(0, Alternative { items, condition: None, action: None, attributes, cfg, span });
        }
        let visibility = whole.visibility.clone().filter(|_| is_loosest);
        split.push(Definition { name, visibility, alternatives, ..whole.clone() });
    }
    Ok(split)
}
