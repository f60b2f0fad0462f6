use yiron::record;

#[record]
pub struct Model {}

#[record(Post)]
pub struct Post {}

#[record(Tag)]
pub enum Tag {}

fn main() {}
