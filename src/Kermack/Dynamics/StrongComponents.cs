namespace Kermack.Dynamics;

/// <summary>The strongly connected components of a directed graph, by Tarjan's method without recursion.</summary>
internal static class StrongComponents
{
    /// <summary>For each node, the number of its component.</summary>
    public static int[] Of(IReadOnlyList<List<int>> successors)
    {
        int count = successors.Count,
            visited = 0,
            components = 0;
        int[] visitedAt = new int[count],
            lowest = new int[count],
            nextEdge = new int[count],
            component = new int[count];
        Array.Fill(component, -1);
        Stack<int> path = [],
            open = [];
        for (int root = 0; root < count; root++)
        {
            if (visitedAt[root] == 0)
                path.Push(root);
            while (path.TryPeek(out int node))
            {
                if (visitedAt[node] == 0)
                {
                    visitedAt[node] = lowest[node] = ++visited;
                    open.Push(node);
                }
                if (nextEdge[node] < successors[node].Count)
                {
                    int next = successors[node][nextEdge[node]];
                    if (visitedAt[next] == 0)
                    {
                        path.Push(next);
                        continue;
                    }
                    if (component[next] < 0)
                        lowest[node] = Math.Min(lowest[node], lowest[next]);
                    nextEdge[node]++;
                    continue;
                }
                path.Pop();
                if (lowest[node] < visitedAt[node])
                    continue;
                while (component[node] < 0)
                    component[open.Pop()] = components;
                components++;
            }
        }
        return component;
    }
}
