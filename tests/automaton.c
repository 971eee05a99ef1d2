/* The suffix automaton (Blumer et al., 1985) of the reversed text, which reads the pattern from its end. */
#include "tests/automaton.h"

#include <stdlib.h>

/* States and edges are numbered from 1, so that 0 is none. */
enum {
    ROOT = 1
};

struct automaton {
    struct automaton_state {
        uint32_t longest, link, first_edge;
    } * states;
    struct automaton_edge {
        uint32_t symbol, target, next;
    } * edges;
    uint32_t last_state, last_edge;
};

static struct automaton_edge *find_edge(const struct automaton *automaton, uint32_t state, unsigned symbol) {
    for (uint32_t edge = automaton->states[state].first_edge; edge; edge = automaton->edges[edge].next) {
        if (automaton->edges[edge].symbol == symbol) {
            return &automaton->edges[edge];
        }
    }
    return NULL;
}

static void add_edge(struct automaton *automaton, uint32_t state, unsigned symbol, uint32_t target) {
    automaton->edges[++automaton->last_edge] =
        (struct automaton_edge){symbol, target, automaton->states[state].first_edge};
    automaton->states[state].first_edge = automaton->last_edge;
}

static uint32_t add_state(struct automaton *automaton, uint32_t longest, uint32_t link) {
    automaton->states[++automaton->last_state] = (struct automaton_state){longest, link, 0};
    return automaton->last_state;
}

/** `whole` is the state of all the symbols so far. Returns that of one more. */
static uint32_t extend(struct automaton *automaton, uint32_t whole, unsigned symbol) {
    struct automaton_state *states = automaton->states;
    uint32_t added = add_state(automaton, states[whole].longest + 1, ROOT);
    uint32_t state = whole;
    struct automaton_edge *edge = NULL;
    for (; state && !(edge = find_edge(automaton, state, symbol)); state = states[state].link) {
        add_edge(automaton, state, symbol, added);
    }
    if (!edge) {
        return added;
    }
    uint32_t target = states[added].link = edge->target;
    if (states[target].longest > states[state].longest + 1) {
        uint32_t clone = add_state(automaton, states[state].longest + 1, states[target].link);
        for (uint32_t other = states[target].first_edge; other; other = automaton->edges[other].next) {
            add_edge(automaton, clone, automaton->edges[other].symbol, automaton->edges[other].target);
        }
        for (; state && (edge = find_edge(automaton, state, symbol)) && edge->target == target;
             state = states[state].link) {
            edge->target = clone;
        }
        states[target].link = states[added].link = clone;
    }
    return added;
}

void automaton_ms(const struct oracle *oracle, struct string pattern, uint32_t *ms) {
    size_t total = text_total(&oracle->shape);
    struct automaton automaton = {
        .states = calloc(2 * total + 2, sizeof *automaton.states),
        .edges = calloc(3 * total + 2, sizeof *automaton.edges),
    };
    if (!automaton.states || !automaton.edges) {
        abort();
    }
    uint32_t state = add_state(&automaton, 0, 0);
    for (size_t at = total; at-- > 0;) {
        state = extend(&automaton, state, oracle->symbols[at]);
    }
    state = ROOT;
    uint32_t length = 0;
    for (size_t i = pattern.length; i-- > 0;) {
        unsigned code = alphabet_code(oracle->shape.alphabet, pattern.letters[i]);
        const struct automaton_edge *edge;
        while (!(edge = code == BREAK ? NULL : find_edge(&automaton, state, code)) && state != ROOT) {
            state = automaton.states[state].link;
            length = automaton.states[state].longest;
        }
        state = edge ? edge->target : ROOT;
        ms[i] = length = edge ? length + 1 : 0;
    }
    free(automaton.states);
    free(automaton.edges);
}
