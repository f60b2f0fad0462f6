//! Languages, messages and their sources. The formats themselves are in the parity cases.

use yiron::i18n::{I18n, Translator};
use yiron::prelude::*;

use crate::ui::{assert_has, rendered, serve, text};
use crate::web::{builder, folder};

#[tokio::test]
async fn the_language_comes_from_the_url_then_the_cookie_then_the_header() {
    let config = "components.languages = { available = ['en', 'fi', 'pt-BR'], from = ['url', 'cookie', 'header'] }";
    let (client, _files) = serve(
        config,
        "{{ app.language }} {{ url(route='/site/index') }} {{ language_url(language='en') }}",
        &[],
    )
    .await;
    for (url, header, expected) in [
        ("/", "fil-PH", "en /site/index /"),
        ("/?a=1", "de, pt;q=0.5", "pt-BR /pt-br/site/index /en?a=1"),
        ("/fi/site/index", "en", "fi /fi/site/index /site/index"),
        ("/", "en", "fi /fi/site/index /en"),
        ("/en", "fi", "en /en/site/index /en"),
    ] {
        assert_eq!(
            text(client.get(url).header("accept-language", header)).await,
            expected
        );
    }
}

#[tokio::test]
async fn messages_fall_back_by_whole_subtags_and_labels_are_translated() {
    let files = [
        ("messages/fi/app.yaml", "Tea: Tee"),
        (
            "messages/ru/app.json",
            "\u{feff}{\"Your name\": \"Имя\", \"Tea\": \"{n, number} чай\"}",
        ),
        ("messages/zh/yiron.toml", "'Yes' = '对'"),
    ];
    let template = "{{ 'Tea' | t(n='x') }} {{ true | boolean }} {{ model.errors.name[0] }}";
    for (language, expected) in [
        ("fi-FI", "Tee Yes Your name is required."),
        ("fil-PH", "Tea Yes Your name is required."),
        ("ru-RU", "Tea Да Заполните поле «Имя»."),
        ("zh-CN", "Tea 对 请填写Your name。"),
    ] {
        let (client, _files) = serve(&format!("language = '{language}'"), template, &files).await;
        assert_eq!(text(client.get("/?UiOrder[name]=")).await, expected);
    }
}

#[test]
fn quoted_braces_are_formatted_as_icu_says() {
    assert_eq!(t!("'{'{name}'}'", name = "{name}"), "{{name}}");
    assert_eq!(
        t!("'{n}' is {n, plural, other{'#'# o''clock}}", n = 2),
        "{n} is #2 o'clock"
    );
}

#[test]
fn any_message_gives_text_or_an_error_and_parameters_stay_whole() {
    let pieces = r"(\{|\}|'|#|,| |é|n|\{n, plural, |\{n, select, |other\{|=1\{|offset:|\{n, number, |\{n, date, |\{n, time, |\{n, selectordinal, |one\{|other\{#\}\}|0|\.|-|99999999999999999999|%|::|y|percent|currency|short)*";
    crate::seeded::check((pieces, ".*"), async |(message, text)| {
        for n in [
            json!(1),
            json!(-1e300),
            json!(i64::MIN),
            json!(0.5),
            json!(text),
        ] {
            Translator::default()
                .translate("app", &message, &json!({ "n": n }))
                .ok();
        }
        assert_eq!(t!("{a}{n, number}", a = text, n = 1), format!("{text}1"));
    });
}

#[tokio::test]
async fn relative_times_are_in_the_largest_whole_unit() {
    let (formatter, now) = (
        Translator::default().formatter().in_language("ru"),
        yiron::chrono::DateTime::from_timestamp(0, 0),
    );
    let texts = [-259_300, 7200, 0].map(|seconds| formatter.relative_time(seconds, now).unwrap());
    assert_eq!(texts, ["3 дня назад", "через 2 часа", "только что"]);
    assert_has(
        &rendered("", "{{ '12345678901234567890.5' | decimal }}").await,
        &["12,345,678,901,234,567,890.5"],
    );
}

#[test]
fn the_frameworks_messages_are_the_same_set_in_each_language_and_all_read() {
    let keys = |language: &str| {
        let path = format!(
            "{}/../core/messages/{language}/yiron.toml",
            env!("CARGO_MANIFEST_DIR")
        );
        Vec::from_iter(
            std::fs::read_to_string(path)
                .unwrap()
                .lines()
                .map(|it| it.split(" = ").next().unwrap().to_owned()),
        )
    };
    assert_eq!(keys("ru"), keys("zh"));
    let config = format!(
        "components.i18n.translations.app.base_path = '{}/../core/messages'",
        env!("CARGO_MANIFEST_DIR")
    );
    assert!(
        builder("suite", "")
            .config(json!({ "controller_namespace": { "$unset": true } }))
            .toml(&config)
            .build()
            .is_ok()
    );
}

#[tokio::test]
async fn extracting_adds_what_is_new_and_keeps_the_rest() {
    let files = folder(&[
        (
            "src/a.rs",
            "// t!(\"no\")\nt!(\"It's \\\"new\\\"\"); format!(\"no\"); t!(\"shop\": \"Open\"); t!(\"Kept\");",
        ),
        (
            "views/a.html",
            "it's {{ 'no' ~ 'A {b}' | t(b=1) }} {# {{ 'no' | t }} #} {{ 'no' | trim }}",
        ),
        ("messages/de/app.toml", "# mine\nKept = 'Da'\nGone = 'Weg'"),
    ]);
    let app = yiron::builder()
        .vars([])
        .base_path(files.path())
        .toml("components.i18n.translations.shop = {}")
        .build()
        .unwrap();
    let (i18n, found) = (
        app.resolve::<I18n>().await.unwrap(),
        yiron::__private::scan_messages(files.path()).unwrap(),
    );
    for added in [2, 0] {
        let outcomes = i18n.add_messages(&found, &[]).await.unwrap();
        assert_eq!(
            (outcomes[0].added, &outcomes[0].unused[..]),
            (added, &["Gone".to_owned()][..])
        );
    }
    let read =
        |name: &str| std::fs::read_to_string(files.path().join("messages/de").join(name)).unwrap();
    assert_eq!(
        read("app.toml"),
        "# mine\nKept = 'Da'\nGone = 'Weg'\n\"It's \\\"new\\\"\" = \"\"\n\"A {b}\" = \"\"\n"
    );
    assert_eq!(read("shop.toml"), "\"Open\" = \"\"\n");
}

#[cfg(feature = "locales")]
#[test]
fn english_is_the_same_with_and_without_the_locale_data() {
    use proptest::sample::select;

    // The second name of the language goes the long way.
    let both = ["en-US", "en-Latn-US"].map(|it| Translator::default().formatter().in_language(it));
    let formats = vec![
        "short",
        "medium",
        "long",
        "full",
        "y yy yyyy M d dd",
        "MM",
        "MMM EEE",
        "EEEE MMMM 'at' H HH m mm s ss",
        "E h hh a",
        "d'x",
        "é--d",
    ];
    let inputs = (
        -3_000_000_000_i64..5_000_000_000,
        0..10_u32,
        select(formats),
        select(vec!["USD", "EUR", "GBP"]),
    );
    crate::seeded::check(inputs, async |(seconds, power, format, code)| {
        let small = seconds / 10_i64.pow(power);
        let amount = small as f64 / 1000.0;
        let [own, long] = both.each_ref().map(|it| {
            let format = Some(format);
            let relative = it.relative_time(small, yiron::chrono::DateTime::from_timestamp_secs(0));
            [
                it.date(seconds, format),
                it.time(seconds, format),
                it.datetime(seconds, format),
                relative,
                it.percent(amount, Some(1)),
                it.currency(amount, Some(code)),
            ]
            .map(Result::ok)
        });
        assert_eq!(own, long);
    });
}
