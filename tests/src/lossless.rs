//! What holds of every lossless tree.

use tlr_runtime::{NodeKind, Tree, Visit};

/// The tokens follow one another and are the text, and each node covers just its children.
pub fn check_lossless(tree: &Tree, text: &str) {
    assert_eq!(tree.unparse(), text, "{tree}");
    let mut offset = 0;
    for visit in tree.root().walk() {
        match visit {
            Visit::Enter(node) => {
                assert_eq!(node.span().start, offset, "{tree}");
                assert!(
                    !node.symbol().to_string().contains(['*', '+', '?']) || node.text().is_some(),
                    "a helper is in {tree}"
                );
                let own = node.text().unwrap_or_default();
                assert!(node.kind() != NodeKind::Space || own.trim_matches('\u{feff}').trim().is_empty(), "{tree}");
                offset += own.len();
            }
            Visit::Leave(node) => assert_eq!(node.span().end, offset, "{tree}"),
        }
    }
}

/// Its productions and tokens, without what was skipped.
pub fn shape(tree: &Tree) -> Vec<String> {
    let mut steps = Vec::new();
    for visit in tree.root().walk() {
        match visit {
            Visit::Enter(node) | Visit::Leave(node) if matches!(node.kind(), NodeKind::Space | NodeKind::Comment) => {}
            Visit::Enter(node) => steps.push(format!("{} {:?}", node.symbol(), node.text())),
            Visit::Leave(_) => steps.push(String::new()),
        }
    }
    steps
}
