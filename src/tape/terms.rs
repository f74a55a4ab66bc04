//! Lowers the terms of one equation.

use super::graph::{Node, Value};
use super::lower::{Home, Lowering, Phase};
use super::program::{Access, History, Opcode, Reading, Row, Table, Tape};
use crate::model::{Affine, Equation, Interpolation, Lookup, Operation, Read, Term};

impl Lowering<'_> {
    pub fn right_side(&mut self, equation: &Equation, phase: Phase) -> Value {
        self.terms(equation, phase)[equation.terms.len() - 1]
    }

    pub fn terms(&mut self, equation: &Equation, phase: Phase) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::with_capacity(equation.terms.len());
        for term in &equation.terms {
            values.push(self.term(term, equation, &values, phase));
        }
        values
    }

    fn term(&mut self, term: &Term, equation: &Equation, values: &[Value], phase: Phase) -> Value {
        match term {
            Term::Number(number) => self.graph.number(*number),
            Term::Index(affine) => self.graph.affine(affine.clone()),
            Term::Entry { values, place } => {
                let list = self.new_array(values.len(), Some(values.clone()));
                self.load(list, place.clone())
            }
            Term::Input(number) => self.input(number.clone()),
            Term::Read(read) => {
                let (home, address) = self.locate(read, phase);
                self.load(home, address)
            }
            Term::Apply(operation, operands) => {
                self.graph.apply(*operation, &operands.map(|own| values[own]))
            }
            Term::Lookup(lookup) => self.lookup(lookup, values[lookup.position], phase),
            &Term::Watch { value, observed, watch } => {
                let (low, high) = self.tape.watches[watch];
                let is_harmless = self
                    .graph
                    .as_number(values[observed])
                    .is_some_and(|own| (low..=high).contains(&own));
                if !is_harmless && !matches!(phase, Phase::Stage(1..)) {
                    let watcher = self.graph.operate(Opcode::Watch, &[values[observed]], watch);
                    self.watches.push(watcher);
                }
                values[value]
            }
            Term::Past { value, .. } if phase == Phase::Start => values[*value],
            Term::Past { value, steps } => {
                let shape = &self.system[equation.variable].shape;
                let is_bounded = !self.graph.traits(values[*steps]).varies;
                let fixed_depth = self.graph.as_number(values[*steps]).unwrap_or(0.0);
                let known_depth = if is_bounded { fixed_depth } else { f64::INFINITY };
                self.tape.histories.push(History {
                    elements: shape.len(),
                    is_bounded,
                    known_depth,
                });
                let operands = [
                    values[*value],
                    values[*steps],
                    self.graph.affine(shape.address(&equation.target)),
                ];
                self.graph.operate(Opcode::Past, &operands, self.tape.histories.len() - 1)
            }
            Term::Seed => {
                let halves = self.seed_halves();
                self.graph.apply(Operation::Uniform, &halves)
            }
            Term::StepNumber if phase == Phase::Start => self.graph.number(0.0),
            Term::StepNumber => self.graph.add(Node::Clock(Reading::StepNumber)),
        }
    }

    fn input(&mut self, number: Affine) -> Value {
        let inputs = Home::Array { buffer: Tape::INPUTS, written: self.graph.number(0.0) };
        self.load(inputs, number)
    }

    /// The upper and lower 32 bits, as a double cannot hold all 64.
    fn seed_halves(&mut self) -> [Value; 2] {
        let Some(input) = self.system.seed_input else {
            return [self.system.seed >> 32, self.system.seed & 0xffff_ffff]
                .map(|half| self.graph.number(half as f64));
        };
        let operands =
            [self.input(Affine::constant(input as i64)), self.graph.number((1_u64 << 32) as f64)];
        let upper = self.graph.apply(Operation::Divide, &operands);
        [
            self.graph.apply(Operation::Floor, &[upper]),
            self.graph.apply(Operation::Modulo, &operands),
        ]
    }

    fn locate(&mut self, read: &Read, phase: Phase) -> (Home, Affine) {
        let phase = if read.lagged && phase != Phase::Start { Phase::Previous } else { phase };
        // An array with no elements has no equations, and so no home yet.
        let home =
            self.home(phase, read.variable).unwrap_or_else(|| self.blank_home(read.variable));
        (home, self.system[read.variable].shape.address(&read.subscripts))
    }

    pub fn load(&mut self, home: Home, address: Affine) -> Value {
        let (buffer, written) = match home {
            Home::Scalar(value) => return value,
            Home::Array { buffer, written } => (buffer, written),
        };
        match (
            address.as_constant().filter(|_| !self.in_progress.contains(&buffer)),
            &self.tape.buffers[buffer].fixed,
        ) {
            (Some(offset), Some(fixed)) => self.graph.number(fixed[offset as usize]),
            (Some(offset), None) => {
                let row = self.row_number(Row { buffer, count: 1, stride: 1 });
                let offset = self.graph.number(offset as f64);
                self.graph.operate(Opcode::Element, &[offset, offset, written], row)
            }
            (None, _) => self.graph.add(Node::Load { access: Access { buffer, address }, written }),
        }
    }

    fn lookup(&mut self, lookup: &Lookup, position: Value, phase: Phase) -> Value {
        let (Home::Array { buffer, written }, first) = self.locate(&lookup.first, phase) else {
            unreachable!("a table is an array");
        };
        let (count, stride) =
            (lookup.count, self.system[lookup.first.variable].shape.stride(lookup.along));
        if let (Some(fixed), Some(first)) =
            (self.tape.buffers[buffer].fixed.clone(), first.as_constant())
        {
            let entry = |place: usize| fixed[first as usize + place * stride];
            if let Some(position) = self.graph.as_number(position) {
                return self.graph.number(lookup.interpolation.read(count, entry, position));
            }
            let is_stepped = lookup.interpolation == Interpolation::Stepped;
            if is_stepped || lookup.interpolation == Interpolation::Linear {
                let table = self.table_number((0..count).map(entry).collect(), is_stepped);
                let slack = is_stepped.then(|| self.graph.number(Interpolation::STEP_SLACK));
                let position = slack
                    .map_or(position, |slack| self.graph.apply(Operation::Add, &[position, slack]));
                return self.graph.operate(Opcode::Lookup, &[position], table);
            }
            // Equal rows are read from the first of them, so that series share one search of their times.
            let bits = (0..count).map(|place| entry(place).to_bits()).collect();
            let own =
                (self.row_number(Row { buffer, count, stride }), self.graph.number(first as f64));
            let (row, first) = *self.fixed_rows.entry(bits).or_insert(own);
            return self.graph.operate(
                Opcode::Interpolate(lookup.interpolation),
                &[position, first],
                row,
            );
        }
        let first = match self.in_progress.contains(&buffer) {
            true => self.graph.add(Node::Index(first)),
            false => self.graph.affine(first),
        };
        let row = self.row_number(Row { buffer, count, stride });
        self.graph.operate(
            Opcode::Interpolate(lookup.interpolation),
            &[position, first, written],
            row,
        )
    }

    /// Equal tables share a number, so a switch between two of them folds away.
    fn table_number(&mut self, entries: Vec<f64>, is_stepped: bool) -> usize {
        let tables = &mut self.tape.tables;
        *self
            .table_numbers
            .entry((entries.iter().map(|entry| entry.to_bits()).collect(), is_stepped))
            .or_insert_with(|| {
                tables.push(Table::new(&entries, is_stepped));
                tables.len() - 1
            })
    }

    fn row_number(&mut self, row: Row) -> usize {
        let rows = &mut self.tape.rows;
        *self.row_numbers.entry(row).or_insert_with(|| {
            rows.push(row);
            rows.len() - 1
        })
    }
}
