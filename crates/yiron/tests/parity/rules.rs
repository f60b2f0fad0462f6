//! Makes a rule from Yii's name and options for it.

use serde_json::Value;
use yiron::model::{Attribute, DynamicModel, Rule};
use yiron::validators::*;

use crate::runner::Failure;
use crate::site::{items, text};

type Made = Result<Rule<DynamicModel>, Failure>;

pub fn texts(list: &Value) -> Vec<&str> {
    items(list).iter().filter_map(Value::as_str).collect()
}

fn attribute(name: &Value) -> Attribute<DynamicModel> {
    name.as_str().unwrap_or_default().into()
}

/// Applies each option in turn. One that no arm knows keeps the case from being driven.
macro_rules! configure {
    ($options:expr, $it:ident = $start:expr, |$value:ident| { $($pattern:pat $(if $guard:expr)? => $change:expr,)* }) => {{
        let mut $it = $start;
        for (name, $value) in $options.as_object().into_iter().flatten() {
            $it = match name.as_str() {
                $($pattern $(if $guard)? => $change,)*
                "skipOnEmpty" | "skipOnError" => $it,
                _ => return Err(format!("there is no option {name} = {}", $value).into()),
            };
        }
        $it.into_rule()
    }};
}

pub fn rule(spec: &Value) -> Made {
    let (options, mut rule) = (&spec["options"], validator(spec)?);
    if let Some(skip) = options["skipOnEmpty"].as_bool() {
        rule = rule.skip_on_empty(skip);
    }
    if let Some(skip) = options["skipOnError"].as_bool() {
        rule = rule.skip_on_error(skip);
    }
    let rule = texts(&spec["on"]).into_iter().fold(rule, Rule::on);
    Ok(texts(&spec["except"]).into_iter().fold(rule, Rule::except))
}

fn validator(spec: &Value) -> Made {
    let options = &spec["options"];
    let count = |value: &Value| value.as_u64().ok_or("a count is no number");
    let amount = |value: &Value| value.as_f64().ok_or("a limit is no number");
    Ok(match text(spec, "validator")? {
        "safe" => configure!(options, it = safe(), |value| {}),
        "required" => configure!(options, it = required(), |value| {
            "strict" => if value == true { it.strict() } else { it },
            "requiredValue" => it.value(value.clone()),
        }),
        "string" => configure!(options, it = string(), |value| {
            "strict" => if value == true { it } else { it.allow_numbers() },
            "min" => it.min(count(value)?),
            "max" => it.max(count(value)?),
            "length" if value.is_array() => it.min(count(&value[0])?).max(value[1].as_u64().unwrap_or(u64::MAX)),
            "length" => it.length(count(value)?),
        }),
        kind @ ("integer" | "number" | "double") => {
            configure!(options, it = if kind == "integer" { integer() } else { number() }, |value| {
                "min" => it.min(amount(value)?),
                "max" => it.max(amount(value)?),
            })
        }
        "boolean" => {
            let [yes, no] = [("trueValue", "1"), ("falseValue", "0")]
                .map(|(name, default)| options.get(name).cloned().unwrap_or(default.into()));
            configure!(options, it = boolean().values(yes, no), |value| {
                "trueValue" | "falseValue" => it,
                "strict" => if value == true { it.strict() } else { it },
            })
        }
        "email" => configure!(options, it = email(), |value| {
            "allowName" if value == true => it.allow_name(),
            "enableIDN" if value == true => it.enable_idn(),
        }),
        "url" => configure!(options, it = url(), |value| {
            "validSchemes" => it.schemes(texts(value)),
            "defaultScheme" => it.default_scheme(text(options, "defaultScheme")?),
            "enableIDN" if value == true => it.enable_idn(),
        }),
        "ip" => configure!(options, it = ip(), |value| {
            "ipv4" => it.ipv4(value == true),
            "ipv6" => it.ipv6(value == true),
            "subnet" if value.is_null() => it.subnet(Subnet::Optional),
            "subnet" => it.subnet(if value == true { Subnet::Required } else { Subnet::Refused }),
            "normalize" if value == true => it.normalize(),
            "expandIPv6" if value == true => it.expand_ipv6(),
            "negation" if value == true => it.negation(),
            "ranges" => it.ranges(texts(value)),
        }),
        "in" => configure!(options, it = one_of(items(&options["range"])), |value| {
            "range" => it,
            "strict" if value == true => it.strict(),
            "not" if value == true => it.negate(),
            "allowArray" if value == true => it.allow_list(),
        }),
        "match" => configure!(options, it = matches(text(options, "pattern")?), |value| {
            "pattern" => it,
            "not" if value == true => it.negate(),
        }),
        "compare" => configure!(options, it = comparison(spec)?, |value| {
            "compareAttribute" | "compareValue" | "operator" => it,
            "type" => if value == "number" { it.as_numbers() } else { it },
        }),
        kind @ ("date" | "datetime" | "time") => {
            let start = match kind {
                "date" => date(),
                "time" => time(),
                _ => datetime(),
            };
            configure!(options, it = start, |value| {
                "format" => it.format(text(options, "format")?),
                "locale" => it.locale(text(options, "locale")?),
                "timeZone" => it.time_zone(text(options, "timeZone")?),
                "min" => it.min(text(options, "min")?),
                "max" => it.max(text(options, "max")?),
                "strictDateFormat" if value == true => it.strict(),
                "timestampAttribute" => it.timestamp_attribute(attribute(value)),
                "timestampAttributeFormat" => it.timestamp_format(text(options, "timestampAttributeFormat")?),
            })
        }
        "default" => configure!(options, it = default_value(&options["value"]), |value| {
            "value" => it,
        }),
        "trim" => {
            configure!(options, it = options["chars"].as_str().map_or_else(trim, trim_chars), |value| {
                "chars" => it,
            })
        }
        "each" => configure!(options, it = each(rule(&options["rule"])?), |value| {
            "rule" => it,
            "stopOnFirstError" => it.stop_on_first_error(value == true),
        }),
        other => return Err(format!("there is no validator {other}").into()),
    })
}

fn comparison(spec: &Value) -> Result<CompareValidator, Failure> {
    let options = &spec["options"];
    let other: Operand = match (&options["compareValue"], options.get("compareAttribute")) {
        (Value::String(text), _) => text.as_str().into(),
        (Value::Number(number), _) => number.to_string().into(),
        (_, Some(name)) => attribute(name).into(),
        _ if options.get("operator").is_none() => return Ok(compare()),
        _ => attribute(&format!("{}_repeat", texts(&spec["attributes"]).concat()).into()).into(),
    };
    Ok(match options["operator"].as_str().unwrap_or("==") {
        "==" | "===" => compare().equal_to(other),
        "!=" | "!==" => compare().not_equal_to(other),
        ">" => compare().greater_than(other),
        ">=" => compare().at_least(other),
        "<" => compare().less_than(other),
        "<=" => compare().at_most(other),
        other => return Err(format!("there is no operator {other}").into()),
    })
}
