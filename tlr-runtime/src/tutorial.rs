//! Eight short chapters, from a calculator to a language whose libraries bring their own notation.
//!
//! 1. [A calculator](crate::tutorial::chapter_1)
//! 2. [A tree with spans](crate::tutorial::chapter_2)
//! 3. [Reading and mending a conflict](crate::tutorial::chapter_3)
//! 4. [Errors](crate::tutorial::chapter_4)
//! 5. [A declared name](crate::tutorial::chapter_5)
//! 6. [An operator](crate::tutorial::chapter_6)
//! 7. [Scopes](crate::tutorial::chapter_7)
//! 8. [A module](crate::tutorial::chapter_8)

// Of two definitions of a link the first counts, so here `next` leads to a module and not to a file.

#[doc = "[next]: crate::tutorial::chapter_2\n"]
#[doc = include_str!("../tutorial/1-calculator.md")]
pub mod chapter_1 {}

#[doc = "[next]: crate::tutorial::chapter_3\n"]
#[doc = include_str!("../tutorial/2-tree.md")]
pub mod chapter_2 {}

#[doc = "[next]: crate::tutorial::chapter_4\n"]
#[doc = include_str!("../tutorial/3-conflict.md")]
pub mod chapter_3 {}

#[doc = "[next]: crate::tutorial::chapter_5\n"]
#[doc = include_str!("../tutorial/4-errors.md")]
pub mod chapter_4 {}

#[doc = "[next]: crate::tutorial::chapter_6\n"]
#[doc = include_str!("../tutorial/5-name.md")]
pub mod chapter_5 {}

#[doc = "[next]: crate::tutorial::chapter_7\n"]
#[doc = include_str!("../tutorial/6-operator.md")]
pub mod chapter_6 {}

#[doc = "[next]: crate::tutorial::chapter_8\n"]
#[doc = include_str!("../tutorial/7-scopes.md")]
pub mod chapter_7 {}

#[doc = include_str!("../tutorial/8-module.md")]
pub mod chapter_8 {}
