/* igraph's truss numbers of an edge array. Returns the seconds that igraph_trussness took. */
#include <igraph/igraph.h>
#include <time.h>

double trussness(igraph_integer_t n, igraph_integer_t m, igraph_integer_t *ends,
                 igraph_integer_t *out) {
    igraph_t graph;
    igraph_vector_int_t edges, result;
    struct timespec start, stop;
    igraph_vector_int_init_array(&edges, ends, 2 * m);
    igraph_create(&graph, &edges, n, IGRAPH_UNDIRECTED);
    igraph_vector_int_init(&result, 0);
    clock_gettime(CLOCK_MONOTONIC, &start);
    igraph_trussness(&graph, &result);
    clock_gettime(CLOCK_MONOTONIC, &stop);
    igraph_vector_int_copy_to(&result, out);
    igraph_vector_int_destroy(&result);
    igraph_vector_int_destroy(&edges);
    igraph_destroy(&graph);
    return (stop.tv_sec - start.tv_sec) + 1e-9 * (stop.tv_nsec - start.tv_nsec);
}
