//! The example `metamath`, on small databases.

use crate::support::{Folder, assert_has};

const LOGIC: &str = "
    $( A comment, with $a and $. in it $)
    $c ( ) -> e. |-> wff class set |- $.  $v ph ps x A B $.
    wph $f wff ph $.  wps $f wff ps $.  vx $f set x $.  cA $f class A $.  cB $f class B $.
    wi $a wff ( ph -> ps ) $.  cv $a class x $.  wcel $a wff A e. B $.
    ${ $v C $.  cC $f class C $.  cmpt $a class ( x e. A |-> C ) $.  local $e |- C e. A $. $}
";

#[test]
fn trees_are_printed_in_postfix_order() {
    let theorems =
        "${ $d x A $. t $p |- ( x e. A -> ( x e. A |-> B ) e. B ) $= wph $( $. $) ? $. $} w $p wff ph $= wph $.";
    let ended = Folder::with(&[("a.mm", &format!("{LOGIC}{theorems}"))]).run("metamath --trees a.mm");
    assert_eq!(ended.out, "local cC cA wcel\nt vx cv cA wcel vx cA cB cmpt cB wcel wi\n", "{}", ended.err);
}

#[test]
fn faults_are_named_with_their_place() {
    let faults = [
        ("t $a |- C e. A $.", "expected"),
        ("t $a |- ( ph -> ps $.", "expected `)`"),
        ("w $a wff ( ph ph ) $.", "`w` has `ph` twice"),
        ("w $a wff ( C ) $.", "`C` is neither a constant nor a variable with an active `$f`"),
        ("w $a wff ph -> ps $.", "two meanings"),
        ("again $f class ph $.", "has an active `$f` already"),
        ("$( open", "this comment has no `$)`"),
        ("t $p |- ph $= wph", "this proof has no `$.`"),
    ];
    for (statement, message) in faults {
        let ended = Folder::with(&[("a.mm", &format!("{LOGIC}{statement}"))]).run("metamath a.mm");
        assert_eq!(ended.status, Some(1), "{statement}");
        assert_has(&ended.err, message);
        assert_has(&ended.err, "a.mm:7:");
    }
}
