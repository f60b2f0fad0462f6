//! What holds for any input.

use proptest::prelude::*;
use serde_json::Value;
use yiron::chrono::DateTime;
use yiron::model::{DynamicModel, Model};
use yiron::validators::*;

use crate::seeded::check;

fn values() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        any::<String>().prop_map(Value::from),
        r#"[0-9a-fMé!+:/.@<>{} -]{0,24}"#.prop_map(Value::from),
    ];
    leaf.prop_recursive(2, 8, 3, |inner| {
        prop::collection::vec(inner, 0..3).prop_map(Value::from)
    })
}

#[test]
fn any_value_gets_a_verdict_and_one_that_passed_passes_again() {
    check(values(), async |value| {
        for rule in [
            string().max(3).into_rule(),
            number().min(0).into_rule(),
            integer().into_rule(),
            boolean().into_rule(),
            email().allow_name().enable_idn().into_rule(),
            url().default_scheme("https").enable_idn().into_rule(),
            ip().subnet(Subnet::Optional)
                .negation()
                .normalize()
                .expand_ipv6()
                .into_rule(),
            compare().greater_than(5).into_rule(),
            datetime().format("d MMMM y h a X").into_rule(),
            date()
                .timestamp_attribute(yiron::model::Attribute::from("a"))
                .into_rule(),
            each(one_of([1, 2])).message("{value}{"),
            file().into_rule(),
        ] {
            let mut model = DynamicModel::new("", ["a"]).with_rule(["a"], rule);
            model.set_attribute("a", &value);
            let is_valid = model.validate(()).await.unwrap();
            assert_eq!(model.errors().to_string().is_empty(), is_valid, "{value}");
            assert_eq!(model.validate(()).await.unwrap(), is_valid, "{value}");
        }
    });
}

#[test]
fn a_date_that_was_written_in_a_pattern_reads_back() {
    let formats = [
        "yyyyMMddHHmmss",
        "d/M/y h:m:s a",
        "MMMM d, yyyy 'at' HH''mm''ss Z",
        "dd MMM yyyy H.m.s XXX",
    ];
    check(
        (
            -30_000_000_000_i64..250_000_000_000,
            prop::sample::select(formats.to_vec()),
        ),
        async |(seconds, format)| {
            let convert = datetime()
                .format("yyyy-MM-dd HH:mm:ss")
                .timestamp_attribute("b".into())
                .timestamp_format(format);
            let read = datetime()
                .format(format)
                .strict()
                .timestamp_attribute("c".into());
            let mut model = DynamicModel::new("", ["a", "b", "c"])
                .with_rule(["a"], convert)
                .with_rule(["b"], read);
            model.set_attribute(
                "a",
                DateTime::from_timestamp(seconds, 0)
                    .unwrap()
                    .naive_utc()
                    .to_string(),
            );
            assert!(model.validate(()).await.unwrap(), "{model:?}");
            assert_eq!(model.attribute_value("c"), seconds, "{model:?}");
        },
    );
}

#[test]
fn any_date_pattern_is_refused_or_works() {
    check(
        (r#"[yMdHhmsaXZQ'é: -]{0,12}"#, r#"[0-9ZPMé:+ -]{0,16}"#),
        async |(format, text)| {
            let mut model =
                DynamicModel::new("", ["a"]).with_rule(["a"], date().format(&format).strict());
            model.set_attribute("a", text);
            if let Err(error) = model.validate(()).await {
                assert!(error.to_string().contains("the date format"), "{error}");
            }
        },
    );
}
