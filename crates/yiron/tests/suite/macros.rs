//! What the macros say about misuse.
//!
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

#[test]
fn misuse_gets_a_plain_message_at_the_users_line() {
    trybuild::TestCases::new().compile_fail("tests/macros/fail/*.rs");
}
