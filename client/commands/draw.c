/* getname draw [K] */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sysexits.h>

#include "admin/snapshot.h"
#include "commands/commands.h"
#include "output/report.h"
#include "util/escape.h"

enum {
    DRAW_MAX = 256, /* participants; Graphviz gives up well before that */
};

struct picture {
    struct chain chain;
    const struct getname_list *list; /* its holders are marked */
};

static int by_name(const void *name, const void *entry)
{
    return *(const int *)name - ((const struct getname_entry *)entry)->name;
}

static void draw_splitter(const struct picture *picture, uint32_t splitter)
{
    const struct getname_list *list = picture->list;
    const struct getname_entry *holder = NULL;
    int name = (int)(list->block.first + splitter);

    if (list->holders != 0)
        holder = bsearch(&name, list->entries, list->holders, sizeof(*holder), by_name);
    printf("        %" PRIu32, splitter);
    if (list->block.first != 0)
        printf(" [label=%d]", name);
    if (holder != NULL) {
        char label[TEXT_ESCAPED_SIZE(LABEL_SIZE)];

        gn_escape(label, holder->label, TEXT_DOT);
        printf(" [fillcolor=gold, penwidth=2, tooltip=\"held by PID %" PRId32 ": %s\"]",
               holder->pid, label);
    }
    puts(";");
}

/* Of the wires that leave a stage, only those from its leaves are drawn; they meet in a point. */
static void draw_wires(const struct picture *picture, const struct route *from)
{
    const struct stage *table = picture->chain.stage;
    uint32_t splitter = gn_route_splitter(table, from);
    struct route right = *from;
    struct route down = *from;

    gn_route_follow(table, &right, RIGHT);
    gn_route_follow(table, &down, DOWN);
    if (down.stage == from->stage) {
        printf("      %" PRIu32 " -> %" PRIu32 " [color=royalblue, style=dashed];\n", splitter,
               gn_route_splitter(table, &down));
    }
    if (right.stage == from->stage) {
        printf("      %" PRIu32 " -> %" PRIu32 " [color=firebrick];\n", splitter,
               gn_route_splitter(table, &right));
    } else {
        printf("      %" PRIu32 " -> out%" PRIu32 " [arrowhead=none, color=gray60, weight=0];\n",
               splitter, from->stage);
    }
}

typedef void painter(const struct picture *picture, const struct route *route);

static void paint_node(const struct picture *picture, const struct route *route)
{
    draw_splitter(picture, gn_route_splitter(picture->chain.stage, route));
}

static void paint_grid(const struct picture *picture, struct route route, painter *paint)
{
    uint32_t side = picture->chain.stage[route.stage].side;

    for (route.diagonal = 0; route.diagonal < side; route.diagonal++) {
        for (route.row = 0; route.row <= route.diagonal; route.row++)
            paint(picture, &route);
    }
}

static void paint_trees(const struct picture *picture, struct route route, painter *paint)
{
    struct stage stage = picture->chain.stage[route.stage];

    route.diagonal = stage.side;
    for (route.row = 0; route.row < stage.side; route.row++) {
        for (route.node = 0; route.node < stage.tree; route.node++)
            paint(picture, &route);
    }
}

static void draw_stage(const struct picture *picture, struct route corner, uint32_t ordinal)
{
    struct stage stage = picture->chain.stage[corner.stage];

    printf("    subgraph cluster_stage%" PRIu32 " {\n      label=\"stage %" PRIu32
           "\"; fillcolor=white;\n",
           corner.stage, ordinal);
    printf("      subgraph cluster_grid%" PRIu32 " {\n        label=\"grid of side %" PRIu32
           "\"; fillcolor=aliceblue;\n",
           corner.stage, stage.side);
    paint_grid(picture, corner, paint_node);
    puts("      }");
    if (stage.tree != 0) {
        printf("      subgraph cluster_trees%" PRIu32 " {\n        label=\"trees of %" PRIu32
               "\"; fillcolor=honeydew;\n",
               corner.stage, stage.tree);
        paint_trees(picture, corner, paint_node);
        puts("      }");
    }
    printf("      out%" PRIu32 " [shape=point, width=0.08, fillcolor=black];\n", corner.stage);
    paint_grid(picture, corner, draw_wires);
    paint_trees(picture, corner, draw_wires);
    puts("    }");
}

static void draw_chain(const struct picture *picture)
{
    const struct chain *chain = &picture->chain;
    struct route corner = {0};

    for (uint32_t link = 0; link < chain->links; link++) {
        printf("  subgraph cluster_link%" PRIu32 " {\n    label=\"link for %" PRIu32
               "\"; fillcolor=gray95;\n",
               link, 1U << link);
        for (uint32_t ordinal = 1; corner.stage < chain->link_stages[link]; ordinal++) {
            draw_stage(picture, corner, ordinal);
            corner.first += (uint32_t)gn_stage_size(chain->stage[corner.stage++]);
        }
        puts("  }");
    }
    puts("  enter [shape=plaintext, width=0.5, style=\"\"];\n  enter -> 0;");
    corner = (struct route){0};
    for (; corner.stage + 1 < gn_chain_stages(chain); corner.stage++) {
        corner.first += (uint32_t)gn_stage_size(chain->stage[corner.stage]);
        printf("  out%" PRIu32 " -> %" PRIu32 ";\n", corner.stage, corner.first);
    }
}

/* Enough links to show every held name, and trees if the wiring has any. */
static uint32_t default_participants(enum wiring wiring, const struct getname_list *list)
{
    static const uint32_t least[WIRINGS] = {
        [WIRING_TIGHT] = 16, [WIRING_PAPER] = 4, [WIRING_GRID] = 8};
    uint32_t k = least[wiring];
    uint32_t highest = 0;

    if (list->holders != 0)
        highest = (uint32_t)list->entries[list->holders - 1].name - list->block.first;
    while (k < DRAW_MAX && gn_wiring_bound(wiring, k) <= highest)
        k *= 2;
    return k;
}

int action_draw(const struct options *options)
{
    uint32_t k = 0;
    struct getname_list list;
    struct picture picture = {.list = &list};

    if (options->operand != NULL)
        k = (uint32_t)options_number("K", options->operand, 1, DRAW_MAX);

    int error = gn_snapshot_take_or_empty(&list, &options->address);

    if (error < 0)
        return report_pool_error(&options->address, error);

    enum wiring wiring = options->wiring;

    if (!options->wiring_given && list.wiring < WIRINGS)
        wiring = (enum wiring)list.wiring;
    /* In another wiring, the pool's names would mark the wrong places. */
    if (wiring != list.wiring)
        gn_snapshot_free(&list);
    if (gn_wiring_chain(wiring, k != 0 ? k : default_participants(wiring, &list), &picture.chain))
        must_have(NULL);
    printf("digraph getname {\n"
           "  label=\"Pool %s, wired %s. Each circle is a splitter, and its number a "
           "name; gold is "
           "held.\\nWhoever does not stop goes RIGHT (red) or DOWN (blue, dashed), "
           "and from the end of a stage on to the next.\";\n"
           "  labelloc=t; labeljust=l; fontname=Helvetica; fontsize=11; style=\"filled,rounded\";\n"
           "  color=gray70; rankdir=LR; ordering=out; nodesep=0.08; ranksep=0.16;\n"
           "  node [shape=circle, fixedsize=true, width=0.32, style=filled, fillcolor=white,\n"
           "        fontname=Helvetica, fontsize=9];\n"
           "  edge [arrowsize=0.4];\n",
           options->address.pool, gn_wiring_name(wiring));
    draw_chain(&picture);
    puts("}");
    gn_chain_free(&picture.chain);
    gn_snapshot_free(&list);
    return EX_OK;
}
