//! Passwords, signing and encryption. What Yii wrote is in the parity cases.

use base64::prelude::*;
use proptest::prelude::*;
use yiron::prelude::*;
use yiron::security::{mask_token, random_string, unmask_token};

async fn security(keys: &str) -> Security {
    let config = format!("components.security = {{ {keys} }}");
    yiron::builder()
        .vars([])
        .toml(&config)
        .build()
        .unwrap()
        .resolve()
        .await
        .unwrap()
}

#[tokio::test]
async fn new_passwords_get_argon2id_and_weaker_hashes_are_pointed_out() {
    let (weak, usual) = (
        security("password_memory = 64").await,
        security("max_concurrent_hashes = 1").await,
    );
    let (old, new) = (
        weak.hash_password("чай").await.unwrap(),
        usual.hash_password("чай").await.unwrap(),
    );
    assert!(new.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
    let check = |password, hash| usual.validate_password(password, hash);
    let verdicts = tokio::try_join!(
        check("чай", Some(&*old)),
        check("чай", Some(&*new)),
        check("Чай", Some(&*new)),
        check("чай", None)
    );
    assert_eq!(verdicts.unwrap(), (true, true, false, false));
    let bcrypt = "$2y$04$3fn.E1TJHEUjYS.kwgSeDeX.S5Dw//87GAxvuDaxegpLqE5I7Rfxy";
    assert_eq!(
        [&*old, &*new, bcrypt].map(|hash| usual.needs_rehash(hash)),
        [true, false, true]
    );
    for broken in ["$2y$04$short", "$argon2id$", "plain"] {
        assert!(
            !check("a", Some(broken))
                .await
                .is_ok_and(|is_right| is_right)
        );
    }
}

const COMPOSED: &str = "caf\u{e9}";
const DECOMPOSED: &str = "cafe\u{301}";

#[tokio::test]
async fn a_password_works_however_its_accents_are_encoded() {
    let security = security("password_memory = 64").await;
    for (set, typed) in [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)] {
        let hash = security.hash_password(set).await.unwrap();
        assert!(security.validate_password(typed, &*hash).await.unwrap());
        assert!(!security.validate_password("cafe", &*hash).await.unwrap());
        assert!(!security.validate_password(typed, None).await.unwrap());

        let sealed = security.encrypt_by_password("1234", set).await.unwrap();
        let opened = security.decrypt_by_password(&sealed, typed).await.unwrap();
        assert_eq!(opened.unwrap(), b"1234");
    }
}

/// Version 0.1.0 made these from passwords that it did not normalise.
#[tokio::test]
async fn what_was_made_from_a_password_as_typed_still_opens() {
    let security = security("").await;
    let decomposed_hash = "$argon2id$v=19$m=64,t=2,p=1$l+9+yACG5ne5WhXxm2jOyg$uNYGQgEtDtVIfh552EEIxogz3poSAi1GsvjVDD3AmVw";
    let mixed_hash = "$argon2id$v=19$m=64,t=2,p=1$qEBO25J/KViU7uonEY0jKQ$4DYCqxJ407nKVuKpJTqbI9sXRIQcONkxoShhg3NoGrQ";
    let sealed = "WXAwMUF/sgu6vGEviP+apl0Bi4vZhSSP3hhzouovwsxGuk130hwY9eyrbLUTnfkqzlJLLfB/BM8=";
    let sealed = BASE64_STANDARD.decode(sealed).unwrap();
    for typed in [COMPOSED, DECOMPOSED] {
        assert!(
            security
                .validate_password(typed, decomposed_hash)
                .await
                .unwrap()
        );
        let opened = security.decrypt_by_password(&sealed, typed).await.unwrap();
        assert_eq!(opened.unwrap(), b"1234");
    }
    let mixed = format!("{COMPOSED}{DECOMPOSED}");
    assert!(
        security
            .validate_password(&mixed, mixed_hash)
            .await
            .unwrap()
    );
}

#[tokio::test]
async fn what_a_previous_secret_made_opens_until_that_is_dropped() {
    let old = security("secret = 'the first long secret'").await;
    let rotated =
        security("secret = 'the second long secret', previous_secrets = ['the first long secret']")
            .await;
    let new = security("secret = 'the second long secret'").await;
    for (maker, reader, opens) in [
        (&old, &rotated, true),
        (&rotated, &new, true),
        (&old, &new, false),
    ] {
        let (signed, sealed) = (
            maker.sign("reset", "a.b").unwrap(),
            maker.encrypt("card", "1234").unwrap(),
        );
        assert_eq!(
            reader.verify("reset", &signed).unwrap(),
            opens.then_some("a.b")
        );
        assert_eq!(
            reader.decrypt("card", &sealed).unwrap(),
            opens.then(|| b"1234".to_vec())
        );
        assert_eq!(
            (
                reader.verify("other", &signed).unwrap(),
                reader.decrypt("other", &sealed).unwrap()
            ),
            (None, None)
        );
    }
}

#[tokio::test]
async fn a_password_opens_only_its_own_message() {
    let security = security("derivation_iterations = 1").await;
    let sealed = security
        .encrypt_by_password("gift", "kettle")
        .await
        .unwrap();
    assert_eq!(
        security
            .decrypt_by_password(&sealed, "kettle")
            .await
            .unwrap()
            .unwrap(),
        b"gift"
    );
    assert_eq!(
        security
            .decrypt_by_password(&sealed, "Kettle")
            .await
            .unwrap(),
        None
    );
    assert_eq!(security.decrypt_by_key(&sealed, "kettle", ""), None);
}

#[test]
fn any_data_round_trips_and_any_change_is_noticed() {
    crate::seeded::check(
        (".*", any::<prop::sample::Index>(), 1..=255_u8),
        async |(text, place, change)| {
            let security = security("").await;
            let mut sealed = security.encrypt_by_key(&text, "key", "info").unwrap();
            assert_eq!(
                security.decrypt_by_key(&sealed, "key", "info").unwrap(),
                text.as_bytes()
            );
            let place = place.index(sealed.len());
            assert_eq!(
                security.decrypt_by_key(&sealed[..place], "key", "info"),
                None
            );
            sealed[place] ^= change;
            assert_eq!(security.decrypt_by_key(&sealed, "key", "info"), None);
            assert_eq!(unmask_token(&mask_token(&text).unwrap()).unwrap(), text);
            assert_eq!(random_string(place).unwrap().len(), place);
        },
    );
}
