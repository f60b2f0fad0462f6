//! `inflector` and `slugs`.

use yiron::inflector::*;
use yiron::model::{DynamicModel, Model};

use crate::runner::{compare, run};
use crate::site::text;

#[test]
fn inflector() {
    run("inflector", |_, case| {
        let (input, options) = (text(case, "input")?, &case["options"]);
        let separator = options["separator"].as_str().unwrap_or("-");
        let output = match text(case, "function")? {
            "camel2id" if options["strict"] == true => camel_to_id_strict(input, separator),
            "camel2id" => camel_to_id(input, separator),
            "id2camel" => id_to_camel(input, separator),
            "camel2words" if options["ucwords"] == false => camel_to_words(input).to_lowercase(),
            "camel2words" => camel_to_words(input),
            "generateAttributeLabel" => DynamicModel::new("", [input]).attribute_label(input),
            "pluralize" => pluralize(input),
            "singularize" => singularize(input),
            "tableize" => tableize(input),
            "classify" => classify(input),
            other => return Err(format!("there is no function {other}").into()),
        };
        compare(&output.into(), &case["expect"])
    });
}

#[test]
fn slugs() {
    run("slugs", |_, case| {
        let options = &case["options"];
        let slug = Slugger::new()
            .replacement(options["replacement"].as_str().unwrap_or("-"))
            .lowercase(options["lowercase"] != false)
            .slug(text(case, "input")?);
        let is_word = |word: &str| {
            !word.is_empty()
                && word
                    .bytes()
                    .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
        };
        if case["exact"] == false && slug.split('-').all(is_word) {
            return Ok(());
        }
        compare(&slug.into(), &case["expect"])
    });
}
