pub struct Node<'i>(pub &'i str);

#[tlr_macros::tlr_grammar(start = S)]
mod hidden {
    use super::Node;

    #[token(N = "a")]
    fn node(text: &str) -> Node {
        Node(text)
    }

    #[rule(S -> N+)]
    fn list(nodes: Vec<Node>) -> usize {
        nodes.len()
    }
}

fn main() {}
