//! `validators` and `scenarios`.

use serde_json::{Map, Value, json};
use yiron::inflector::id_to_camel;
use yiron::model::{DynamicModel, IntoRule, Model};

use crate::rules::{rule, texts};
use crate::runner::{Failure, compare, run_async};
use crate::site::{items, setup_of, text};

/// Each rule has its position for a message, which is how an error is traced back to it.
pub fn with_rules(mut model: DynamicModel, rules: &Value) -> Result<DynamicModel, Failure> {
    for (position, spec) in items(rules).iter().enumerate() {
        model = model.with_rule(
            texts(&spec["attributes"]),
            rule(spec)?.message(position.to_string()),
        );
    }
    Ok(model)
}

fn fill(model: &mut DynamicModel, values: &Value) {
    for (name, value) in values.as_object().into_iter().flatten() {
        model.set_attribute(name, value);
    }
}

fn values(model: &DynamicModel, is_wanted: impl Fn(&str, &Value) -> bool) -> Map<String, Value> {
    let all = model
        .attributes()
        .into_iter()
        .map(|name| (name.to_owned(), model.attribute_value(name)));
    all.filter(|(name, value)| is_wanted(name, value)).collect()
}

fn failed(model: &DynamicModel, rules: &Value, with_kind: bool) -> Result<Value, Failure> {
    let mut errors = Vec::new();
    for error in model.errors().iter() {
        errors.push((
            error.attribute(),
            error.to_string().parse::<usize>()?,
            error.code(),
        ));
    }
    errors.sort_by_key(|(attribute, rule, _)| (*attribute, *rule));
    let entry = |(attribute, rule, code): (&str, usize, &str)| {
        let validator = &rules[rule]["validator"];
        let mut entry = json!({ "attribute": attribute, "rule": rule, "validator": validator });
        let is_general = validator == "each" || matches!(code, "invalid" | "required");
        let kind = code[..1].to_owned() + &id_to_camel(code, "_")[1..];
        if with_kind {
            entry["kind"] = json!(if is_general { "message" } else { &kind });
        }
        entry
    };
    Ok(errors.into_iter().map(entry).collect())
}

#[test]
fn validators() {
    run_async("validators", async |_, case| {
        let before = case["attributes"].as_object().ok_or("no attributes")?;
        let mut model = with_rules(DynamicModel::new("", before.keys()), &case["rules"])?;
        fill(&mut model, &case["attributes"]);
        let is_valid = model.validate(()).await?;
        let mut actual =
            json!({ "valid": is_valid, "failed": failed(&model, &case["rules"], true)? });
        let changed = values(&model, |name, value| before[name] != *value);
        if !changed.is_empty() {
            actual["changed"] = changed.into();
        }
        compare(&actual, &case["expect"])
    });
}

#[test]
fn scenarios() {
    run_async("scenarios", async |file, case| {
        let setup = setup_of(file, case)?;
        let model = DynamicModel::new(text(setup, "formName")?, texts(&setup["attributes"]));
        let mut model = with_rules(model, &setup["rules"])?;
        for (name, attributes) in setup["scenarios"].as_object().into_iter().flatten() {
            model = model.with_scenario(name, texts(attributes));
        }
        model.set_scenario(text(case, "scenario")?);
        let load = |model: &mut DynamicModel| match case["formName"].as_str() {
            Some(name) => model.load_as(&case["data"], name),
            None => model.load(&case["data"]),
        };

        // In a model where every attribute has a value that no input has, the assigned ones show.
        let (mut marked, mark) = (model.clone(), json!({ "untouched": true }));
        for name in model.attributes() {
            marked.set_attribute(name, &mark);
        }
        load(&mut marked);
        let mut assigned =
            Vec::from_iter(values(&marked, |_, value| *value != mark).keys().cloned());
        let mut safe = model.safe_attributes();
        assigned.sort();
        safe.sort();

        fill(&mut model, &case["initial"]);
        let mut actual =
            json!({ "loaded": load(&mut model), "assigned": assigned, "safeAttributes": safe });
        let verdict = match case.get("validateOnly") {
            Some(only) => model.validate_only((), texts(only)).await,
            None => model.validate(()).await,
        };
        match verdict {
            Err(error) if error.to_string().contains("no scenario") => {
                actual["error"] = json!("unknownScenario")
            }
            verdict => {
                (actual["valid"], actual["failed"]) =
                    (json!(verdict?), failed(&model, &setup["rules"], false)?);
            }
        }
        actual["values"] = values(&model, |_, value| !value.is_null()).into();
        compare(&actual, &case["expect"])
    });
}

/// Writes the cases whose rules a browser has, with the server's messages, for the browser suite.
#[test]
fn validators_for_a_browser() {
    let file: Value = serde_json::from_str(include_str!("cases/validators.json")).unwrap();
    let mut cases = Vec::new();
    for case in items(&file["cases"]) {
        let (values, specs) = (
            case["attributes"].as_object().unwrap(),
            items(&case["rules"]),
        );
        let add = |model: DynamicModel, spec: &Value| {
            model.with_rule(texts(&spec["attributes"]), rule(spec).unwrap())
        };
        let mut model = specs.iter().fold(DynamicModel::new("", values.keys()), add);
        let fields: Vec<_> = values.keys().map(|name| json!({ "name": name, "attribute": name, "rules": model.browser_rules(name) })).collect();
        let described: usize = fields.iter().map(|it| items(&it["rules"]).len()).sum();
        if described
            == specs
                .iter()
                .map(|it| items(&it["attributes"]).len())
                .sum::<usize>()
        {
            fill(&mut model, &case["attributes"]);
            let runtime = tokio::runtime::Builder::new_current_thread()
                .build()
                .unwrap();
            assert_eq!(
                runtime.block_on(model.validate(())).unwrap(),
                case["expect"]["valid"]
            );
            cases.push(json!({ "name": case["name"], "fields": fields, "values": values, "errors": model.errors() }));
        }
    }
    assert!(cases.len() > 160, "{}", cases.len());
    std::fs::write(
        concat!(env!("CARGO_TARGET_TMPDIR"), "/browser-validators.json"),
        json!(cases).to_string(),
    )
    .unwrap();
}
