//! Lets a test fix some of the engines' choices, and see which methods run.

use super::choices::{Choice, Method, Observer, choose, observe, trace};

struct Fixed {
    answers: Vec<(Choice, usize)>,
    methods: Vec<Method>,
}

impl Observer for Fixed {
    fn choose(&mut self, choice: Choice, usual: usize, options: usize) -> usize {
        let fixed = self.answers.iter().find(|(fixed, _)| *fixed == choice);
        fixed.map_or(usual, |(_, answer)| answer % options)
    }

    fn trace(&mut self, method: Method) {
        if self.methods.last() != Some(&method) {
            self.methods.push(method);
        }
    }
}

/// Runs an action with these answers to some choices. Returns the methods that it ran, without repeats in a row.
pub(crate) fn methods_with(answers: &[(Choice, usize)], action: impl FnOnce()) -> Vec<Method> {
    let (answers, methods) = (answers.to_vec(), Vec::new());
    observe(Fixed { answers, methods }, action).methods
}

#[test]
fn an_observer_overrides_only_its_choices_and_only_while_it_runs() {
    let methods = methods_with(&[(Choice::Batch, 7)], || {
        assert_eq!(
            [Choice::Batch, Choice::Pause].map(|choice| choose(choice, 1, 5)),
            [2, 1]
        );
        [Method::Teddy, Method::Teddy, Method::Automaton]
            .into_iter()
            .for_each(trace);
    });
    assert_eq!(methods, [Method::Teddy, Method::Automaton]);
    assert_eq!(choose(Choice::Batch, 1, 5), 1);
}
