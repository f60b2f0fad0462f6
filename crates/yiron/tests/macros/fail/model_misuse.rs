use yiron::prelude::*;

#[form]
struct Signup {
    email: String,
}

impl Form for Signup {
    fn rules() -> Rules<Self> {
        rules![emial => required(), email => "required"]
    }

    fn scenarios() -> Scenarios<Self> {
        scenarios!["edit" => [!name]]
    }

    fn fields() -> Fields<Self> {
        fields![mail]
    }
}

#[form]
struct Bare {
    name: String,
}

#[form]
struct Odd {
    #[attribute(lable = "Name")]
    name: String,
}

#[derive(Clone, Default)]
struct Opaque;

#[form]
struct Holder {
    value: Opaque,
}

impl Form for Holder {}

fn main() {}
