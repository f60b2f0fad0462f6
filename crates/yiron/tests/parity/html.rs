//! `html`.

use scraper::{ElementRef, Node};
use yiron::web::html::{Attributes, Choice, Html, Input, Tag, input_id, input_name};
use yiron::{Value, json};

use crate::runner::{Failure, compare, run};
use crate::site::{items, text};

fn tree(element: ElementRef) -> Value {
    let attributes = element
        .value()
        .attrs()
        .map(|(name, it)| (name, serde_json::from_str(it).unwrap_or(json!(it))));
    let children = element.children().filter_map(|node| match node.value() {
        Node::Text(text) => (&**text != "\n").then(|| json!(&**text)),
        _ => ElementRef::wrap(node).map(tree),
    });
    json!([
        element.value().name(),
        Value::from_iter(attributes),
        Value::from_iter(children)
    ])
}

fn choices(list: &Value, options: &Value) -> Result<Vec<Choice>, Failure> {
    let choice = |it: &Value| match it["group"].as_str() {
        Some(group) => Ok(Choice::group(group, choices(&it["items"], options)?)),
        None => {
            let own: Option<Attributes> =
                serde_json::from_value(options[text(it, "value")?].clone())?;
            Ok(Choice::new(text(it, "value")?, text(it, "label")?).attrs(&own.unwrap_or_default()))
        }
    };
    items(list).iter().map(choice).collect()
}

/// Takes the options that are no attributes out, and gives the input all of them.
fn with_options(mut input: Input, options: &Value) -> Result<Html, Failure> {
    let mut attributes = Attributes::new();
    for (name, value) in options.as_object().into_iter().flatten() {
        match (name.as_str(), value.as_str().unwrap_or_default()) {
            ("prompt", text) => input = input.prompt(text),
            ("uncheck" | "unselect", text) => input = input.unchecked(text),
            ("label", text) => input = input.label(Html::raw(text)),
            ("options", _) => {}
            _ => attributes = attributes.with(name, value.clone()),
        }
    }
    Ok(input.attrs(&attributes).into())
}

#[test]
fn html() {
    run("html", |_, case| {
        let (args, options, expect) = (&case["args"], &case["args"]["options"], &case["expect"]);
        let get = |key: &str| args[key].as_str().unwrap_or_default();
        let named = |name: yiron::Result<String>| {
            compare(
                &name.map_or(json!({ "error": "invalidArgument" }), Value::from),
                expect,
            )
        };
        let markup = match text(case, "function")? {
            "encode" => {
                let escape = if args["doubleEncode"] == false {
                    Html::escape_once
                } else {
                    Html::escape
                };
                return compare(
                    &json!(escape(get("content"))),
                    &json!(text(case, "expect")?.replace("&#039;", "&#39;")),
                );
            }
            "getInputName" => return named(input_name(get("formName"), get("attribute"))),
            "getInputId" => return named(input_id(get("formName"), get("attribute"))),
            "tag" => Tag::new(get("name"))
                .attrs(&serde_json::from_value(options.clone())?)
                .content(Html::raw(get("content"))),
            "dropDownList" => {
                let select = Input::new("select", get("name")).value(&args["selection"]);
                with_options(
                    select.choices(choices(&args["items"], &options["options"])?),
                    options,
                )?
            }
            "checkbox" => {
                let value =
                    (args["checked"] == true).then(|| options["value"].as_str().unwrap_or("1"));
                with_options(Input::new("checkbox", get("name")).value(value), options)?
            }
            "activeCheckbox" => {
                let (form, written) = (get("formName"), get("attribute"));
                let attribute = written.rsplit(']').next().unwrap_or_default();
                let input = Input::new("checkbox", &input_name(form, written)?)
                    .value(&args["values"][attribute]);
                let label = yiron::inflector::camel_to_words(attribute);
                with_options(
                    input,
                    &json!({ "id": input_id(form, written)?, "uncheck": "0", "label": label }),
                )?
            }
            other => return Err(format!("there is no helper {other}").into()),
        };
        let [actual, expected] = [markup.as_str(), text(case, "expect")?]
            .map(|it| tree(scraper::Html::parse_fragment(it).root_element()));
        compare(&actual, &expected)
    });
}
