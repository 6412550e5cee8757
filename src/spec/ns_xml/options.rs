//! The options of the program or of one subcommand, with their nested groups flattened into relations.

use super::element::Element;
use super::table::{Table, documentation, free_name};
use super::value;

pub(super) struct Opt {
    pub(super) table: Table,
    pub(super) longs: Vec<String>,
    pub(super) shorts: Vec<String>,
    requires: Vec<String>,
    conflicts: Vec<String>,
    id: Option<String>,
    /// The index of the outermost group that holds it, or its own. Options with the same one are
    /// related, so all or none of them can be global.
    pub(super) family: usize,
}

#[derive(Default)]
pub(super) struct Options {
    pub(super) options: Vec<Opt>,
    /// Each with its members.
    pub(super) groups: Vec<(Table, Vec<String>)>,
    /// The families that clap can check only before a subcommand.
    pub(super) local: Vec<usize>,
    pub(super) taken: Vec<String>,
}

/// The options inside an element, and the options and groups among them that must be given.
#[derive(Default)]
struct Branch {
    members: Vec<usize>,
    needed: Vec<String>,
}

impl Options {
    /// Losses that belong to no option go to `command`.
    pub(super) fn read(owner: &Element, command: &mut Table) -> Self {
        let mut all = Self::default();
        for (family, element) in owner.all(&["options"]).into_iter().flat_map(children).enumerate()
        {
            for name in all.branch(element, family, command).needed {
                let tables = all
                    .options
                    .iter_mut()
                    .map(|option| &mut option.table)
                    .chain(all.groups.iter_mut().map(|(table, _)| table));
                tables
                    .filter(|table| table.name == name)
                    .for_each(|table| table.raw("required", true));
                all.local.push(family);
            }
        }
        for option in &mut all.options {
            option.table.list("requires", &option.requires);
            option.table.list("conflicts", &option.conflicts);
        }
        all
    }

    fn branch(&mut self, element: &Element, family: usize, command: &mut Table) -> Branch {
        match element.name.as_str() {
            "group" => self.group(element, family, command),
            "switch" if element.texts(&["names", "long"]).iter().any(|long| long == "help") => {
                command.lose(element, "the --help switch, since help is built in");
                Branch::default()
            }
            "switch" | "argument" | "multiargument" => {
                let option = self.option(element, family);
                let needed = (element.is("required") && option.table.get("default").is_none())
                    .then(|| option.table.name.clone());
                self.options.push(option);
                Branch {
                    members: vec![self.options.len() - 1],
                    needed: needed.into_iter().collect(),
                }
            }
            other => {
                command.lose(element, format!("the unknown element <{other}>"));
                Branch::default()
            }
        }
    }

    fn option(&mut self, element: &Element, family: usize) -> Opt {
        let (longs, shorts) =
            (element.texts(&["names", "long"]), element.texts(&["names", "short"]));
        let variable = element.texts(&["databinding", "variable"]);
        let wanted =
            longs.iter().chain(&variable).chain(&shorts).next().map_or("option", String::as_str);
        let mut table = Table::new(free_name(wanted, &mut self.taken));
        table.text("help", &documentation(element));
        let mut kept = vec![table.name.clone()];
        for long in longs.iter().filter(|long| **long != kept[0]).collect::<Vec<_>>() {
            if free_name(long, &mut self.taken) == *long {
                kept.push(long.clone())
            } else {
                table.lose(element, format!("the name --{long}"))
            }
        }
        let mut shorts_kept: Vec<String> = Vec::new();
        for short in shorts {
            let is_valid = short.chars().count() == 1
                && short.chars().all(|c| c.is_ascii_graphic() && !"-=".contains(c));
            let is_free = !shorts_kept.contains(&short)
                && !self.options.iter().any(|option| option.shorts.contains(&short));
            if is_valid && is_free {
                shorts_kept.push(short)
            } else {
                table.lose(element, format!("the name -{short}"))
            }
        }
        if let [only] = &shorts_kept[..] {
            table.text("short", only)
        } else {
            table.list("short", &shorts_kept)
        }
        table.list("aliases", &kept[1..]);
        if element.name == "switch" {
            table.text(
                "type",
                if element.attribute("mode") == Some("integer") { "count" } else { "bool" },
            );
        } else {
            value::describe(element, &mut table);
            if kept.iter().any(|long| long == "config") {
                table.lose(
                    element,
                    "the program's own meaning of --config; the file is now also read as settings",
                );
            }
        }
        if element.name == "multiargument" {
            let count = |name: &str| {
                element
                    .attribute(name)
                    .and_then(|count| count.parse::<u16>().ok())
                    .filter(|count| *count > 0)
            };
            let least = count("min").unwrap_or(1);
            table.raw("list", true);
            table.raw("min-values", least);
            count("max").into_iter().for_each(|most| table.raw("max-values", most.max(least)));
        }
        if let Some(ui) = element.first(&["ui"]) {
            table.lose(ui, "the settings for a graphical interface");
        }
        Opt {
            table,
            longs: kept,
            shorts: shorts_kept,
            requires: Vec::new(),
            conflicts: Vec::new(),
            id: element.attribute("id").map(str::to_owned),
            family,
        }
    }

    fn names(&self, members: &[usize]) -> Vec<String> {
        members.iter().map(|index| self.options[*index].table.name.clone()).collect()
    }

    fn group(&mut self, element: &Element, family: usize, command: &mut Table) -> Branch {
        let branches: Vec<Branch> = element
            .all(&["options"])
            .into_iter()
            .flat_map(children)
            .map(|child| self.branch(child, family, command))
            .collect();
        let mut whole = Branch {
            members: branches.iter().flat_map(|branch| branch.members.clone()).collect(),
            needed: Vec::new(),
        };
        for (index, branch) in branches.iter().enumerate() {
            if element.attribute("type") == Some("exclusive") {
                let rivals: Vec<usize> =
                    branches[index + 1..].iter().flat_map(|rival| rival.members.clone()).collect();
                self.exclude(element, branch, &rivals, branches.len() > 1);
            } else {
                whole.needed.extend(branch.needed.iter().cloned());
            }
        }
        if let Some(summary) = documentation(element).lines().next() {
            command.lose(element, format!("the heading of a group: {summary}"));
        }
        // A default counts as given, so a group that holds one is always satisfied.
        if element.is("required")
            && !whole.members.is_empty()
            && whole.members.iter().all(|index| self.options[*index].table.get("default").is_none())
        {
            whole.needed.extend(self.required_group(element, &whole.members, family));
        }
        whole
    }

    /// One branch of an exclusive group. What it needs, it needs only once it is chosen.
    fn exclude(&mut self, group: &Element, branch: &Branch, rivals: &[usize], has_rivals: bool) {
        let rivals = self.names(rivals);
        for index in &branch.members {
            let option = &mut self.options[*index];
            option.conflicts.extend(rivals.iter().cloned());
            let is_itself = |name: &String| {
                *name == option.table.name
                    || self.groups.iter().any(|(table, members)| {
                        table.name == *name && members.contains(&option.table.name)
                    })
            };
            let needed: Vec<String> = branch
                .needed
                .iter()
                .filter(|name| !is_itself(name) && !option.conflicts.contains(name))
                .cloned()
                .collect();
            if needed.iter().any(|name| self.groups.iter().any(|(table, _)| table.name == *name)) {
                self.local.push(option.family);
            }
            option.requires.extend(needed);
            if has_rivals && option.table.get("default").is_some() {
                option.table.lose(group, "that the default is left out when another option of its exclusive group is given");
            }
        }
    }

    /// Adds the group, and returns its name unless a default member stands in when none is given.
    fn required_group(
        &mut self,
        element: &Element,
        members: &[usize],
        family: usize,
    ) -> Option<String> {
        let wanted =
            element.texts(&["databinding", "variable"]).pop().unwrap_or_else(|| "group".into());
        let (mut table, names) =
            (Table::new(free_name(&wanted, &mut self.taken)), self.names(members));
        table.list("options", &names);
        let default = element.first(&["default"]);
        let member = members.iter().map(|index| &self.options[*index]).find(|option| {
            option.id.is_some()
                && option.id.as_deref() == default.and_then(|default| default.attribute("id"))
        });
        match (member.filter(|option| option.table.get("type") == Some("\"bool\"")), default) {
            (Some(member), _) => {
                table.text("default", &member.table.name);
                self.local.push(family);
            }
            (None, Some(default)) => {
                table.lose(default, "the group's default, which is not a switch")
            }
            (None, None) => {}
        }
        let needed = table.get("default").is_none().then(|| table.name.clone());
        self.groups.push((table, names));
        needed
    }
}

/// An include may bring in a whole `options` element.
fn children(options: &Element) -> Vec<&Element> {
    options
        .elements()
        .flat_map(|child| if child.name == "options" { children(child) } else { vec![child] })
        .collect()
}
