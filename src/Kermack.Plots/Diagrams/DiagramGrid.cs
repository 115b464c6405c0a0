namespace Kermack.Plots.Diagrams;

/// <summary>The horizontal stretch of an edge, in one row. It fills the columns between the nodes at its two ends.</summary>
/// <param name="Arrow">The edge.</param>
/// <param name="Left">The node at its left end, which is its target if it flows back.</param>
/// <param name="Right">The node at its right end.</param>
internal sealed record Track(FlowArrow Arrow, int Left, int Right)
{
    public bool FlowsBack => Arrow.To == Left;

    public int Row { get; set; }
}

/// <summary>
/// A layered (Sugiyama) layout on a grid. Nodes take the even columns by their longest path from a source, and the odd columns
/// are for labels. Chains of nodes are kept in one row, as textbooks draw them, and the rows are chosen by simulated annealing.
/// </summary>
internal sealed class DiagramGrid
{
    // The costs are in units of one edge's stepping by one row.
    private const double CrossingCost = 4,
        RowCost = 0.4,
        TrackBelowCost = 0.3,
        DisorderCost = 0.1;

    private readonly int[] layers;

    // A block is a chain of nodes with the tracks between them, or a track alone. It lies in one row.
    private readonly List<(int First, int Last)> blocks = [];
    private readonly int[] blockOfNode;

    // Each step of an edge from one column to the next, which is where edges can cross.
    private readonly List<(int Column, int LeftBlock, int RightBlock)> steps = [];
    private readonly List<(int Track, int Left, int Right)> loneTracks = [];
    private readonly int chains;
    private readonly int[] rows;

    public DiagramGrid(FlowGraph graph)
    {
        Tracks = Oriented(graph);
        layers = Layers(graph.Nodes.Count);
        blockOfNode = new int[graph.Nodes.Count];
        HashSet<Track> inChains = FormChains();
        chains = blocks.Count;
        int[] blockOfTrack = [.. Tracks.Select(track => inChains.Contains(track) ? blockOfNode[track.Left] : AddBlock(track))];
        rows = Anneal();
        foreach ((Track track, int block) in Tracks.Zip(blockOfTrack))
            track.Row = rows[block];
    }

    public IReadOnlyList<Track> Tracks { get; }

    public int Columns => 2 * layers.Max() + 1;

    public int Rows => rows.Max() + 1;

    public int ColumnOf(int node) => 2 * layers[node];

    public int RowOf(int node) => rows[blockOfNode[node]];

    /// <summary>Whether no node or track lies in a cell.</summary>
    public bool IsFree(int row, int column) =>
        !blocks.Where((span, block) => rows[block] == row && span.First <= column && column <= span.Last).Any();

    // Depth-first search in the order of the model's text: an edge to a node that is still open closes a cycle, so it runs leftwards.
    private static Track[] Oriented(FlowGraph graph)
    {
        FlowArrow[] edges = [.. graph.Arrows.Where(arrow => arrow.IsEdge)];
        bool[] isSeen = new bool[graph.Nodes.Count],
            isOpen = new bool[graph.Nodes.Count],
            flowsBack = new bool[edges.Length];
        void Visit(int node)
        {
            if (isSeen[node])
                return;
            isSeen[node] = isOpen[node] = true;
            foreach ((int number, FlowArrow edge) in edges.Index().Where(each => each.Item.From == node))
            {
                flowsBack[number] = isOpen[edge.To!.Value];
                Visit(edge.To.Value);
            }
            isOpen[node] = false;
        }
        for (int node = 0; node < graph.Nodes.Count; node++)
            Visit(node);
        return
        [
            .. edges.Select((edge, i) =>
                flowsBack[i] ? new Track(edge, edge.To!.Value, edge.From!.Value) : new Track(edge, edge.From!.Value, edge.To!.Value)
            ),
        ];
    }

    private int[] Layers(int count)
    {
        int[] found = new int[count];
        for (int pass = 0; pass < count; pass++)
            foreach (Track track in Tracks)
                found[track.Right] = Math.Max(found[track.Right], found[track.Left] + 1);

        // A node that nothing enters stands just before its nearest target.
        foreach (IGrouping<int, Track> leaving in Tracks.GroupBy(track => track.Left).Where(each => found[each.Key] == 0))
            found[leaving.Key] = leaving.Min(track => found[track.Right]) - 1;
        return found;
    }

    // The flows that the model lists first are its main course, so they are the ones that stay straight.
    private HashSet<Track> FormChains()
    {
        Dictionary<int, Track> onward = [];
        HashSet<int> entered = [];
        foreach (Track track in Tracks.Where(track => !track.FlowsBack).OrderBy(track => track.Arrow.Kind))
            if (!onward.ContainsKey(track.Left) && entered.Add(track.Right))
                onward[track.Left] = track;
        foreach (int head in Enumerable.Range(0, layers.Length).Except(entered))
        {
            int last = head;
            for (blockOfNode[head] = blocks.Count; onward.TryGetValue(last, out Track? next); last = next.Right)
                blockOfNode[next.Right] = blocks.Count;
            blocks.Add((ColumnOf(head), ColumnOf(last)));
        }
        HashSet<Track> chosen = new(onward.Values, ReferenceEqualityComparer.Instance);
        foreach (Track track in chosen)
            for (int column = ColumnOf(track.Left); column < ColumnOf(track.Right); column++)
                steps.Add((column, blockOfNode[track.Left], blockOfNode[track.Left]));
        return chosen;
    }

    private int AddBlock(Track track)
    {
        (int block, int first, int last) = (blocks.Count, ColumnOf(track.Left) + 1, ColumnOf(track.Right) - 1);
        blocks.Add((first, last));
        steps.Add((first - 1, blockOfNode[track.Left], block));
        steps.AddRange(Enumerable.Range(first, last - first).Select(column => (column, block, block)));
        steps.Add((last, block, blockOfNode[track.Right]));
        loneTracks.Add((block, blockOfNode[track.Left], blockOfNode[track.Right]));
        return block;
    }

    // The seed is fixed, so that a model always gets the same picture.
    private int[] Anneal()
    {
        const double WorkAllowed = 2e8;
        (int Left, int Right)[][] gaps =
        [
            .. steps.GroupBy(step => step.Column, step => (step.LeftBlock, step.RightBlock)).Select(gap => gap.ToArray()),
        ];
        double work = gaps.Sum(gap => gap.Length * (double)gap.Length) + blocks.Count * (double)blocks.Count + 100;
        int moves = (int)Math.Min(600.0 * blocks.Count, WorkAllowed / work);
        var random = new Random(1);
        int[] current = [.. Enumerable.Range(0, blocks.Count)];
        for (int block = 1; block < blocks.Count; block++)
            current[block] = Enumerable.Range(0, block + 1).First(row => !Collides(current, block, row, among: block));
        double cost = Cost(current, gaps);
        (int[] best, double least) = (current, cost);
        for (int move = 0; move < moves; move++)
        {
            int[] tried = Moved(current, random);
            double triedCost = Cost(tried, gaps),
                temperature = 2 * Math.Pow(0.02, (double)move / moves);
            if (random.NextDouble() < Math.Exp((cost - triedCost) / temperature))
                (current, cost) = (tried, triedCost);
            if (cost < least - 1e-9)
                (best, least) = (current, cost);
        }
        return best;
    }

    // One block goes to another row, or to a new one if that is taken. Empty rows are then closed up.
    private int[] Moved(int[] current, Random random)
    {
        (int block, int row) = (random.Next(blocks.Count), random.Next(current.Max() + 2));
        bool inserts = Collides(current, block, row, among: blocks.Count) || random.Next(8) == 0;
        int[] moved = [.. current.Select(other => inserts && other >= row ? other + 1 : other)];
        moved[block] = row;
        int[] used = [.. moved.Distinct().Order()];
        return [.. moved.Select(each => Array.BinarySearch(used, each))];
    }

    private bool Collides(int[] rowOf, int block, int row, int among) =>
        Enumerable
            .Range(0, among)
            .Any(other =>
                other != block
                && rowOf[other] == row
                && blocks[other].First <= blocks[block].Last
                && blocks[block].First <= blocks[other].Last
            );

    private double Cost(int[] rowOf, (int Left, int Right)[][] gaps)
    {
        double cost = RowCost * rowOf.Max();
        foreach ((int Left, int Right)[] gap in gaps)
            for (int a = 0; a < gap.Length; a++)
                for (int b = 0; b < a; b++)
                    if ((rowOf[gap[a].Left] - rowOf[gap[b].Left]) * (rowOf[gap[a].Right] - rowOf[gap[b].Right]) < 0)
                        cost += CrossingCost;
        foreach ((int Track, int Left, int Right) lone in loneTracks)
        {
            (int track, int left, int right) = (rowOf[lone.Track], rowOf[lone.Left], rowOf[lone.Right]);

            // Deaths hang under the boxes, so a track that passes a row had better go over it.
            cost += Math.Abs(track - left) + Math.Abs(track - right) + (track > Math.Max(left, right) ? TrackBelowCost : 0);
        }
        for (int later = 1; later < chains; later++)
            for (int earlier = 0; earlier < later; earlier++)
                cost += rowOf[later] < rowOf[earlier] ? DisorderCost * (earlier == 0 ? 3 : 1) : 0;
        return cost;
    }
}
